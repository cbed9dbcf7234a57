import { ValiseError } from '@valise/protocol'
import { encodingNamed, strictDecoder } from '@valise/streamer/internal'

type Decoder = (bytes: Uint8Array) => string | undefined

const decodeUtf8 = /* @__PURE__ */ strictDecoder('utf-8')
const codePages = new Map<string, ReadonlyMap<string, readonly number[]>>()

/** Text in the writer's code page, which a packet does not name. */
export class NarrowText {
  /** The standard name of the code page, if one was given. */
  readonly encoding: string | undefined
  readonly #decode: Decoder

  constructor(label?: string) {
    this.encoding = label === undefined ? undefined : encodingNamed(label)
    if (this.encoding?.startsWith('utf-16')) {
      throw new ValiseError('invalid-option', `"${label}" is no code page for narrow text.`)
    }
    this.#decode = this.encoding ? strictDecoder(this.encoding) : decodeUtf8
  }

  /** A value: in the code page, or in UTF-8 if there is none. */
  decode(bytes: Uint8Array): string {
    const text = this.#decode(bytes)
    if (text !== undefined) return text
    const shown = JSON.stringify(new TextDecoder().decode(bytes.subarray(0, 40)))
    throw new ValiseError(
      this.encoding ? 'invalid-packet' : 'encoding-required',
      `The text ${shown} is not ${this.encoding ?? 'UTF-8'}. Give the code page of the program that wrote it as the "encoding" option, such as 'windows-1252' or 'gbk'.`,
    )
  }

  /** A name, which some writers give in UTF-8 and others in their code page. */
  decodeName(bytes: Uint8Array): string {
    return decodeUtf8(bytes) ?? this.decode(bytes)
  }

  /**
   * The names in one element, which share an encoding. Short names in a code page can be valid UTF-8
   * by chance, so the code page is also taken when only it gives the names that the caller knows.
   */
  decodeNames(names: readonly Uint8Array[], known: readonly { name: string }[] = []): string[] {
    const knownNames = new Set<string | undefined>(known.map(({ name }) => name))
    const matches = (decode: Decoder): number =>
      names.filter((name) => knownNames.has(decode(name))).length
    const isUtf8 =
      names.every((name) => decodeUtf8(name) !== undefined) &&
      (!this.encoding || matches(decodeUtf8) >= matches(this.#decode))
    return names.map((name) => (isUtf8 ? decodeUtf8(name)! : this.decode(name)))
  }

  /** The bytes that `decode` reads as this text, or `undefined` if there are none. */
  encode(text: string): Uint8Array | undefined {
    if (!this.encoding) return /[^\0-\x7F]/.test(text) ? undefined : new TextEncoder().encode(text)
    const page = this.encoding === 'utf-8' ? undefined : codePage(this.encoding)
    const bytes = page
      ? Uint8Array.from([...text].flatMap((character) => page.get(character) ?? []))
      : new TextEncoder().encode(text)
    return this.#decode(bytes) === text ? bytes : undefined
  }
}

/** The platform only decodes code pages, so this turns round all sequences of one or two bytes. */
function codePage(encoding: string): ReadonlyMap<string, readonly number[]> {
  const cached = codePages.get(encoding)
  if (cached) return cached
  const page = new Map<string, number[]>()
  const decoder = new TextDecoder(encoding)
  const learn = (...bytes: number[]): boolean => {
    const text = decoder.decode(Uint8Array.from(bytes), { stream: true })
    const needsMore = decoder.decode() !== ''
    if (!needsMore && text !== '\uFFFD' && !page.has(text)) page.set(text, bytes)
    return needsMore
  }
  for (let first = 0; first < 256; first++) {
    if (learn(first)) for (let second = 0x40; second < 255; second++) learn(first, second)
  }
  codePages.set(encoding, page)
  return page
}
