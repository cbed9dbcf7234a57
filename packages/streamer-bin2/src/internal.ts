// For Valise's own packages. Nothing here is supported, and any of it may change in any release.
export { ByteReader } from './bytes/byte-reader.js'
export { ByteWriter } from './bytes/byte-writer.js'
export { EmbeddedBin2Streamer } from './embedded-bin2-streamer.js'
export { NarrowText } from './values/narrow-text.js'
export { codecFor, type ValueCodec } from './values/value-codec.js'
