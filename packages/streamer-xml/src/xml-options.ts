import type { StreamerOptions } from '@valise/streamer'

/** Turns one document into another. `createXslt` of `@valise/xslt` makes one from a stylesheet. */
export type XmlTransform = (xml: string) => string | Uint8Array | Promise<string | Uint8Array>

/** The options of every streamer, and XML's own. Each is also a property of the streamer. */
export interface XmlStreamerOptions extends StreamerOptions {
  /** The name of the root element when writing; any name is read. `XMLData` by default. */
  readonly documentName?: string
  /** Leaves NULL values out, which is the default. When off, each is written `<city null="true"/>`. */
  readonly skipNull?: boolean
  /** Writes every property of a field, with an empty attribute for each that is not set. */
  readonly includeEmptyAttributes?: boolean
  /** Compresses blobs with zlib. A reader needs no option for them. */
  readonly compressBlobs?: boolean
  /** The most bytes that the compressed blobs of one dataset or delta hold. 256 MiB by default. */
  readonly maxInflatedBytes?: number
  /** The encoding of input that has no byte-order mark, whatever it declares. Output is UTF-8. */
  readonly encoding?: string
  /** Turns each incoming document into a packet. */
  readonly readXslt?: XmlTransform
  /** Turns each finished packet into what `finalize` resolves with. */
  readonly writeXslt?: XmlTransform
}

/** The settings as they stood when a packet was opened. */
export type XmlSettings = Required<
  Omit<XmlStreamerOptions, 'encoding' | 'readXslt' | 'writeXslt'>
> &
  Pick<XmlStreamerOptions, 'encoding' | 'readXslt' | 'writeXslt'>
