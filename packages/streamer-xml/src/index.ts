export { XmlDataStreamer } from './xml-data-streamer.js'
export type { XmlStreamerOptions, XmlTransform } from './xml-options.js'
