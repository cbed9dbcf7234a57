import type { ElementReader } from '@valise/streamer'
import { checkPacketSize, decodeText } from '@valise/streamer/internal'
import { applyTransform } from '../apply-transform.js'
import { XmlChecker } from '../syntax/xml-checker.js'
import { XmlSource } from '../syntax/xml-source.js'
import type { XmlSettings } from '../xml-options.js'
import { outlinePacket } from './packet-outline.js'
import { SectionReader } from './section-reader.js'

const DECLARED_ENCODING = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)/

/** Decodes, transforms and checks a document, and finds its datasets and deltas. */
export async function readPacket(
  packet: Uint8Array | string,
  settings: XmlSettings,
): Promise<ElementReader[]> {
  let source = new XmlSource(decode(packet, settings.encoding), 'The XML')
  if (settings.readXslt) {
    // The same rules hold for every document, however lenient the transform is.
    new XmlChecker(source).check()
    const result = await applyTransform('readXslt', settings.readXslt, source.text.trimStart())
    checkPacketSize(result.length, settings.maxPacketBytes)
    source = new XmlSource(decode(result), 'The result of readXslt')
  }
  return outlinePacket(source).map((section) => new SectionReader(section, settings).element)
}

function decode(document: Uint8Array | string, encoding?: string): string {
  return decodeText(document, { encoding, declared: (head) => DECLARED_ENCODING.exec(head)?.[1] })
}
