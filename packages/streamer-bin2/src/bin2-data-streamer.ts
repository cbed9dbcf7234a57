import { checkChoice, checkOptionNames } from '@valise/protocol/internal'
import {
  DataStreamer,
  type ElementReader,
  type PacketWriter,
  type StreamerOptions,
} from '@valise/streamer'
import { packetWriter, readDirectory } from './packet-frame.js'
import { NarrowText } from './values/narrow-text.js'

/** The options of every streamer, and Bin2's own. */
export interface Bin2StreamerOptions extends StreamerOptions {
  /**
   * The code page of narrow text (String, Memo and FixedChar values, and names that are not UTF-8),
   * such as `'windows-1252'` or `'gbk'`. Without it, a column that is not ASCII is written as wide
   * text, and narrow text that is not UTF-8 is refused with `encoding-required`.
   */
  readonly encoding?: string
  /** `'long'` keeps an empty delta's fields, but Data Abstract's JavaScript client cannot read past it. */
  readonly emptyDelta?: 'short' | 'long'
}

/** Data Abstract's binary format. A column that its types cannot hold exactly goes as wide text. */
export class Bin2DataStreamer extends DataStreamer {
  readonly contentType: string = 'application/x-da-bin2'
  readonly targetDataType = 'binary'
  encoding: string | undefined
  emptyDelta: 'short' | 'long'

  constructor(options: Bin2StreamerOptions = {}) {
    super(options)
    this.encoding = new NarrowText(options.encoding).encoding
    this.emptyDelta = options.emptyDelta ?? 'short'
    checkChoice('emptyDelta', this.emptyDelta, ['short', 'long'])
    // A subclass may have options of its own.
    if (new.target === Bin2DataStreamer) checkOptionNames(options, Object.keys(this))
  }

  protected openReader(packet: Uint8Array | string): ElementReader[] {
    return readDirectory(packet, 0, this)
  }

  protected openWriter(): PacketWriter {
    return packetWriter(0, this)
  }
}
