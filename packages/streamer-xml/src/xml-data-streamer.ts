import { ValiseError } from '@valise/protocol'
import { checkCount, checkOptionNames, describeValue } from '@valise/protocol/internal'
import { DataStreamer, type ElementReader, type PacketWriter } from '@valise/streamer'
import { encodingNamed } from '@valise/streamer/internal'
import { readPacket } from './read/read-packet.js'
import { escapeName } from './syntax/escapes.js'
import { XmlPacketWriter } from './write/xml-packet-writer.js'
import type { XmlSettings, XmlStreamerOptions, XmlTransform } from './xml-options.js'

/** Reads and writes packets as XML, in the layout that this package's `packet.xsd` describes. */
export class XmlDataStreamer extends DataStreamer {
  readonly contentType: string = 'application/xml'
  readonly targetDataType = 'text'

  // Each setting is described in `XmlStreamerOptions`.
  documentName: string
  skipNull: boolean
  includeEmptyAttributes: boolean
  compressBlobs: boolean
  maxInflatedBytes: number
  encoding: string | undefined
  readXslt: XmlTransform | undefined
  writeXslt: XmlTransform | undefined

  constructor(options: XmlStreamerOptions = {}) {
    super(options)
    this.documentName = options.documentName ?? 'XMLData'
    this.skipNull = options.skipNull ?? true
    this.includeEmptyAttributes = options.includeEmptyAttributes ?? false
    this.compressBlobs = options.compressBlobs ?? false
    this.maxInflatedBytes = options.maxInflatedBytes ?? 256 * 2 ** 20
    this.encoding = options.encoding === undefined ? undefined : encodingNamed(options.encoding)
    this.readXslt = options.readXslt
    this.writeXslt = options.writeXslt
    this.#checkedSettings()
    // A subclass may pass on options of its own.
    if (new.target === XmlDataStreamer) checkOptionNames(options, Object.keys(this))
  }

  protected openReader(packet: Uint8Array | string): Promise<ElementReader[]> {
    return readPacket(packet, this.#checkedSettings())
  }

  protected openWriter(): PacketWriter {
    return new XmlPacketWriter(this.#checkedSettings())
  }

  #checkedSettings(): XmlSettings {
    const check = (option: keyof XmlSettings, valid: boolean, wanted: string): void => {
      if (valid) return
      const message = `The option ${option} is ${describeValue(this[option])}. It takes ${wanted}.`
      throw new ValiseError('invalid-option', message)
    }
    const name = this.documentName
    check('documentName', escapeName(String(name)) === name, 'an XML name with no prefix')
    checkCount('maxInflatedBytes', this.maxInflatedBytes, 0)
    for (const option of ['readXslt', 'writeXslt'] as const) {
      const valid = this[option] === undefined || typeof this[option] === 'function'
      check(option, valid, `a function, such as createXslt(stylesheet) of '@valise/xslt'`)
    }
    return { ...this }
  }
}
