import { ValiseError } from '@valise/protocol'
import { invalidPacket } from './packet-errors.js'

export interface DecodeTextOptions {
  /** What the caller says the encoding is. Only a byte-order mark, or plain UTF-16, overrules it. */
  readonly encoding?: string | undefined
  /** Finds the encoding that a document declares, given its first bytes as Latin-1 text. */
  readonly declared?: (head: string) => string | undefined
}

const HEAD_BYTES = 1024

/**
 * The text of a file as people save it, without its byte-order mark. It is UTF-8 unless something
 * says otherwise. Bytes that do not belong to the encoding throw `invalid-packet` with their position.
 */
export function decodeText(source: Uint8Array | string, options: DecodeTextOptions = {}): string {
  const text = typeof source === 'string' ? source : decodeAs(source, encodingOf(source, options))
  return text.replace(/^\uFEFF+/, '')
}

/** The standard name of an encoding. Throws `invalid-option` if the platform does not know it. */
export function encodingNamed(label: string): string {
  const encoding = findEncoding(label)
  if (encoding !== undefined) return encoding
  const message = `There is no encoding called "${label}". Use a name such as 'windows-1252', 'gbk' or 'utf-8'.`
  throw new ValiseError('invalid-option', message)
}

/** Decodes strictly and keeps a leading U+FEFF. Returns `undefined` for bytes that do not belong. */
export function strictDecoder(encoding: string): (bytes: Uint8Array) => string | undefined {
  const create = (): TextDecoder => new TextDecoder(encoding, { fatal: true, ignoreBOM: true })
  let decoder = create()
  return (bytes) => {
    try {
      if (encoding === 'utf-8') return decoder.decode(bytes)
      // Unless it streams, Node 20 reads windows-1252 as Latin-1, which loses the euro sign.
      return decoder.decode(bytes, { stream: true }) + decoder.decode()
    } catch {
      decoder = create()
      return undefined
    }
  }
}

function findEncoding(label: string): string | undefined {
  try {
    return new TextDecoder(label).encoding
  } catch {
    return undefined
  }
}

function encodingOf(bytes: Uint8Array, { encoding, declared }: DecodeTextOptions): string {
  const head = String.fromCharCode(...bytes.subarray(0, HEAD_BYTES))
  if (head.startsWith('\xEF\xBB\xBF')) return 'utf-8'
  if (/^(?:\xFF\xFE\0\0|\0\0\xFE\xFF|[^\0]\0\0\0|\0\0\0[^\0])/.test(head)) {
    throw invalidPacket('The input is UTF-32, or not text at all. Save it as UTF-8.')
  }
  // Every document that we read starts with an ASCII character, so UTF-16 shows even with no mark.
  if (/^(?:\xFF\xFE|[^\0]\0)/.test(head)) return 'utf-16le'
  if (/^(?:\xFE\xFF|\0[^\0])/.test(head)) return 'utf-16be'
  if (encoding !== undefined) return encodingNamed(encoding)

  const label = declared?.(head) ?? 'utf-8'
  const found = findEncoding(label)
  if (found === undefined) {
    throw invalidPacket(`The input declares the unknown encoding "${label}". Save it as UTF-8.`)
  }
  // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
  return found.startsWith('utf-16') ? 'utf-8' : found
}

function decodeAs(bytes: Uint8Array, encoding: string): string {
  const text = strictDecoder(encoding)(bytes)
  if (text !== undefined) return text
  const lenient = new TextDecoder(encoding).decode(bytes, { stream: true })
  const fault = lenient.indexOf('\uFFFD')
  throw invalidPacket(
    `The input is not valid ${encoding} at ${positionIn(lenient, fault < 0 ? lenient.length : fault)}. ` +
      'If it is not cut off, save it as UTF-8 or give its encoding with the "encoding" option.',
  )
}

/** An offset into a text as an editor shows it: `line 3, column 14`. */
export function positionIn(text: string, offset: number): string {
  let [line, lineStart] = [1, 0]
  for (let at = 0; at < offset; at++) {
    if (text[at] !== '\n' && (text[at] !== '\r' || text[at + 1] === '\n')) continue
    line++
    lineStart = at + 1
  }
  return `line ${line}, column ${offset - lineStart + 1}`
}
