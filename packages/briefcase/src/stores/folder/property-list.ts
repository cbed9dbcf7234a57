import { damaged } from '../../briefcase-errors.js'

const HEAD = `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
`
// A parser would turn a bare carriage return into a line feed.
const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '\r': '&#13;' }
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }

/** Whether XML has a way to write every character of the text. */
export function fitsXml(text: string): boolean {
  return !/[^\t\n\r\x20-\ufffd\u{10000}-\u{10ffff}]/u.test(text)
}

/** An XML property list that is one dictionary of strings. */
export function writePropertyList(entries: readonly (readonly [string, string])[]): string {
  const escape = (text: string) => text.replace(/[&<>\r]/g, (mark) => ESCAPES[mark]!)
  const lines = entries.map(
    ([key, value]) => `\t<key>${escape(key)}</key>\n\t<string>${escape(value)}</string>\n`,
  )
  return `${HEAD}${lines.join('')}</dict>\n</plist>\n`
}

/** One tag, section or run of text. The groups are a CDATA section, a tag and plain text. */
const TOKEN = /<!\[CDATA\[(.*?)\]\]>|<!--.*?-->|<[?!][^>]*>|<(\/?\w+[^>]*)>|([^<]+)/gsy
const TEXT_VALUES = ['string', 'integer', 'real', 'date']

/** Reads a property list that is one dictionary of simple values, each as its text. */
export function readPropertyList(place: string, bytes: Uint8Array): Map<string, string> {
  const refuse = () => damaged(place, 'it is not an XML property list of plain values')
  const tags = tagsOf(decodeXml(place, bytes).replace(/\r\n?/g, '\n'))
  let next = 0
  const element = (name: string): string => {
    if (tags[next++]?.name !== name || tags[next]?.name !== `/${name}`) throw refuse()
    return tags[next++]!.textBefore
  }
  if (tags[next++]?.name !== 'plist' || tags[next++]?.name !== 'dict') throw refuse()
  const entries = new Map<string, string>()
  while (tags[next]?.name === 'key') {
    const key = element('key')
    const kind = tags[next]?.name ?? ''
    const text = element(kind)
    if (kind === 'true' || kind === 'false') entries.set(key, kind)
    else if (TEXT_VALUES.includes(kind)) entries.set(key, text)
    else throw refuse()
  }
  if (tags[next++]?.name !== '/dict' || tags[next]?.name !== '/plist') throw refuse()
  return entries
}

function tagsOf(xml: string): { name: string; textBefore: string }[] {
  const tags = []
  let textBefore = ''
  for (const [, section, tag, text] of xml.matchAll(TOKEN)) {
    textBefore += section ?? resolveReferences(text ?? '')
    if (tag === undefined) continue
    const name = /^\/?\w+/.exec(tag)![0]
    tags.push({ name, textBefore })
    textBefore = ''
    if (tag.endsWith('/')) tags.push({ name: `/${name}`, textBefore })
  }
  return tags
}

function resolveReferences(text: string): string {
  return text.replace(/&(?:#(\d+|x[\da-fA-F]+)|(amp|lt|gt|quot|apos));/g, (whole, digits, name) => {
    const code = Number(`0${digits}`)
    return name ? ENTITIES[name]! : code <= 0x10ffff ? String.fromCodePoint(code) : whole
  })
}

/** Decodes by the byte-order mark, else by the declaration, else as UTF-8. */
function decodeXml(place: string, bytes: Uint8Array): string {
  const start = String.fromCharCode(...bytes.subarray(0, 100))
  // A declaration that can be read one byte to a character is not in UTF-16, whatever it says.
  const declared = /^<\?xml[^>]*encoding=["'](?!utf-16)([\w-]+)/i.exec(start)?.[1]
  const marked = start.startsWith('\xff\xfe')
    ? 'utf-16le'
    : start.startsWith('\xfe\xff')
      ? 'utf-16be'
      : undefined
  const encoding = marked ?? declared ?? 'utf-8'
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch (cause) {
    throw damaged(place, `it is not text in ${encoding}`, cause)
  }
}
