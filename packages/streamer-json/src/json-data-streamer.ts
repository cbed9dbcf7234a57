import { checkOptionNames } from '@valise/protocol/internal'
import {
  DataStreamer,
  type ElementReader,
  type PacketWriter,
  type StreamerOptions,
} from '@valise/streamer'
import { decodeText, encodingNamed } from '@valise/streamer/internal'
import { parseJson } from './read/parse-json.js'
import { readPacket } from './read/read-packet.js'
import { JsonWriter } from './write/json-writer.js'

/** The options of every streamer, and JSON's own. */
export interface JsonStreamerOptions extends StreamerOptions {
  /** The encoding of input that is neither UTF-8 nor UTF-16, such as `'windows-1252'`. */
  readonly encoding?: string
}

/**
 * Data Abstract's JSON layout, with exact values: bigints and decimals are strings, and bytes are
 * Base64. It writes ASCII, and reads numbers digit for digit however long they are.
 */
export class JsonDataStreamer extends DataStreamer {
  readonly contentType: string = 'application/json'
  readonly targetDataType = 'text'
  encoding: string | undefined

  constructor(options: JsonStreamerOptions = {}) {
    super(options)
    this.encoding = options.encoding === undefined ? undefined : encodingNamed(options.encoding)
    // A subclass may pass on options of its own.
    if (new.target === JsonDataStreamer) checkOptionNames(options, Object.keys(this))
  }

  protected openReader(packet: Uint8Array | string): ElementReader[] {
    const text = decodeText(packet, { encoding: this.encoding })
    return readPacket(parseJson(text), this.maxCells)
  }

  protected openWriter(): PacketWriter {
    return new JsonWriter(this)
  }
}
