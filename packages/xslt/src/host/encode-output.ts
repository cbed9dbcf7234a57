import { ValiseError } from '@valise/protocol'
import type { Output } from '../worker/job.js'

const NOT_ASCII = /[^\0-\x7f]/gu
const MULTI_BYTE = /^(?:big5|euc-|gb|iso-2022|shift_jis|utf-)/

/** Everything in a serialized result but its ordinary text. */
const MARKUP = {
  xml: /<!\[CDATA\[[^]*?\]\]>|<!--[^]*?-->|<\?[^]*?\?>|<[^"<>]*(?:"[^"]*"[^"<>]*)*>/g,
  html: /<(script|style)\b[^]*?<\/\1>|<!--[^]*?-->|<[^"<>]*(?:"[^"]*"[^"<>]*)*>/gi,
}

/** A result in the encoding that its stylesheet names. libxslt-wasm itself writes only UTF-8. */
export function encodeOutput({ text, method, encoding }: Output): Uint8Array<ArrayBuffer> {
  if (/^utf-?8$/i.test(encoding)) return new TextEncoder().encode(text)
  if (/^utf-?16$/i.test(encoding)) return toUtf16(`\uFEFF${text}`, true)
  if (/^utf-?16[lb]e$/i.test(encoding)) return toUtf16(text, /le$/i.test(encoding))

  const codes = upperHalf(encoding)
  const replaceMissing = (part: string, by: (character: string) => string) =>
    part.replace(NOT_ASCII, (character) => (codes.has(character) ? character : by(character)))
  const refuse = (character: string): never => {
    const message = `The result has "${character}" where ${encoding} cannot spell it. Set xsl:output's encoding to UTF-8.`
    throw new ValiseError('xslt-failed', message)
  }
  // References work in text and in attribute values, and nowhere else.
  const prepareMarkup = (part: string, rawElement: unknown) => {
    if (part.startsWith('<![CDATA[')) {
      return replaceMissing(part, (character) => `]]>${reference(character)}<![CDATA[`)
    }
    const isTag = typeof rawElement !== 'string' && !/^<[!?]/.test(part)
    replaceMissing(isTag ? part.replace(/"[^"]*"/g, '') : part, refuse)
    return part
  }
  const spelled =
    method === 'text'
      ? replaceMissing(text, refuse)
      : replaceMissing(text.replace(MARKUP[method], prepareMarkup), reference)

  const bytes = new Uint8Array(spelled.length)
  for (let index = 0; index < bytes.length; index++) {
    const code = spelled.charCodeAt(index)
    bytes[index] = code < 0x80 ? code : codes.get(spelled[index]!)!
  }
  return bytes
}

function reference(character: string): string {
  return `&#${character.codePointAt(0)};`
}

function toUtf16(text: string, littleEndian: boolean): Uint8Array<ArrayBuffer> {
  const view = new DataView(new ArrayBuffer(2 * text.length))
  for (let index = 0; index < text.length; index++) {
    view.setUint16(2 * index, text.charCodeAt(index), littleEndian)
  }
  return new Uint8Array(view.buffer)
}

/** The characters beyond ASCII that a single-byte encoding has, with their bytes. */
function upperHalf(encoding: string): Map<string, number> {
  const decoder = singleByteDecoder(encoding)
  // The platform reads ASCII and some ISO encodings as Windows ones, which have more characters.
  const first = /ascii/i.test(encoding) ? 0x100 : /8859|^l(?:atin)?\d/i.test(encoding) ? 0xa0 : 0x80
  const codes = new Map<string, number>()
  for (let code = first; code < 0x100; code++) {
    // Unless it is streaming, Node 20 reads windows-1252 as ISO-8859-1.
    codes.set(decoder.decode(Uint8Array.of(code), { stream: true }), code)
  }
  codes.delete('\uFFFD')
  return codes
}

function singleByteDecoder(encoding: string): InstanceType<typeof TextDecoder> {
  let cause: unknown
  try {
    const decoder = new TextDecoder(encoding)
    if (!MULTI_BYTE.test(decoder.encoding)) return decoder
  } catch (error) {
    cause = error
  }
  const message = `xsl:output asks for the encoding "${encoding}". Use UTF-8, UTF-16 or a single-byte encoding such as ISO-8859-1.`
  throw new ValiseError('invalid-stylesheet', message, { cause })
}
