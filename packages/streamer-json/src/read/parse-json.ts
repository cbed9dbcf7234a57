import { ValiseError } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'
import { invalidPacket, positionIn } from '@valise/streamer/internal'

/** A number as it was written, because a double might not hold all its digits. */
export class JsonNumber {
  constructor(readonly text: string) {}
}

/** A plain `number` is a short integer. Objects are maps, so no member's name is special. */
export type Json = null | boolean | number | string | JsonNumber | Json[] | Map<string, Json>

/** A packet is six deep. The rest is room for members that other writers add. */
const MOST_DEPTH = 64
/** An object in memory is many times the size of `{}`, and a packet's objects are all longer than this. */
const LEAST_MEAN_OBJECT = 16
const SPARE_OBJECTS = 65_536
/** Any integer of this many characters is exact as a double. */
const SHORT_INTEGER = 15
/** V8 makes a longer slice a view, which would keep the whole document in memory. */
const SHORT_STRING = 12

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y
const LINE_COMMENT = /\/\/[^\r\n]*/y
const WORDS = [
  ['null', null],
  ['true', true],
  ['false', false],
] as const
const SPACE = 32
const QUOTE = 34
const COMMA = 44
const SLASH = 47
const ZERO = 48
const NINE = 57
const COLON = 58
const OPEN_ARRAY = 91
const BACKSLASH = 92
const CLOSE_ARRAY = 93
const OPEN_OBJECT = 123
const CLOSE_OBJECT = 125

/**
 * Parses JSON, with comments. Unlike `JSON.parse` it keeps every digit of a number, refuses a
 * member that appears twice, and gives the line and column of any fault.
 */
export function parseJson(text: string): Json {
  return new JsonParser(text).document()
}

class JsonParser {
  readonly #text: string
  /** The items of the arrays that are open. Cutting each array from here leaves it no spare room. */
  readonly #items: Json[] = []
  #objects = 0
  #at = 0

  constructor(text: string) {
    this.#text = text
  }

  document(): Json {
    const value = this.#value(1)
    if (!Number.isNaN(this.#peek())) throw this.#expected('the end of the document')
    return value
  }

  #value(depth: number): Json {
    const code = this.#peek()
    if (code === QUOTE) return this.#string()
    if (code !== OPEN_ARRAY && code !== OPEN_OBJECT) return this.#literal()
    if (depth > MOST_DEPTH) {
      const message = `The JSON is nested more than ${MOST_DEPTH} deep at ${this.#position()}.`
      throw new ValiseError('limit-exceeded', message)
    }
    this.#at++
    return code === OPEN_ARRAY ? this.#array(depth) : this.#object(depth)
  }

  #array(depth: number): Json[] {
    if (this.#take(CLOSE_ARRAY)) return []
    const items = this.#items
    const start = items.length
    do items.push(this.#value(depth + 1))
    while (this.#take(COMMA))
    if (!this.#take(CLOSE_ARRAY)) throw this.#expected('"," or "]"')
    return items.splice(start)
  }

  #object(depth: number): Map<string, Json> {
    if (++this.#objects > SPARE_OBJECTS + this.#at / LEAST_MEAN_OBJECT) {
      const message = `The JSON has too many small objects to be a packet, at ${this.#position()}.`
      throw new ValiseError('limit-exceeded', message)
    }
    const members = new Map<string, Json>()
    if (this.#take(CLOSE_OBJECT)) return members
    do {
      if (this.#peek() !== QUOTE) throw this.#expected('a name in double quotes')
      const start = this.#at
      const name = this.#string()
      if (members.has(name)) throw this.#malformed(`${describeValue(name)} appears twice`, start)
      if (!this.#take(COLON)) throw this.#expected('":"')
      members.set(name, this.#value(depth + 1))
    } while (this.#take(COMMA))
    if (!this.#take(CLOSE_OBJECT)) throw this.#expected('"," or "}"')
    return members
  }

  #string(): string {
    const text = this.#text
    const start = this.#at
    let escaped = false
    let at = start + 1
    for (let code; (code = text.charCodeAt(at)) !== QUOTE; at++) {
      if (code === BACKSLASH) {
        escaped = true
        at++
      } else if (!(code >= SPACE)) {
        this.#at = Math.min(at, text.length)
        throw this.#expected('the quote that ends a string')
      }
    }
    this.#at = at + 1
    if (!escaped && at - start - 1 <= SHORT_STRING) return text.slice(start + 1, at)
    try {
      return JSON.parse(text.slice(start, at + 1))
    } catch {
      throw this.#malformed('this string has a faulty escape', start)
    }
  }

  #literal(): Json {
    const text = this.#text
    const start = this.#at
    let integer = 0
    let at = start
    for (let code; (code = text.charCodeAt(at)) >= ZERO && code <= NINE; at++) {
      integer = integer * 10 + (code - ZERO)
    }
    const isShort = at > start && at - start <= SHORT_INTEGER
    if (isShort && text.charCodeAt(at) === COMMA && text.charCodeAt(start) !== ZERO) {
      this.#at = at
      return integer
    }
    NUMBER.lastIndex = start
    if (NUMBER.test(text)) {
      this.#at = NUMBER.lastIndex
      return isShort && this.#at === at ? integer : new JsonNumber(text.slice(start, this.#at))
    }
    for (const [word, value] of WORDS) {
      if (!text.startsWith(word, start)) continue
      this.#at += word.length
      return value
    }
    throw this.#expected('a value')
  }

  #take(code: number): boolean {
    if (this.#peek() !== code) return false
    this.#at++
    return true
  }

  /** Moves past white space and comments to the next character. NaN at the end. */
  #peek(): number {
    for (;;) {
      const code = this.#text.charCodeAt(this.#at)
      if (code === SPACE || code === 10 || code === 13 || code === 9) this.#at++
      else if (code !== SLASH || !this.#skipComment()) return code
    }
  }

  #skipComment(): boolean {
    if (this.#text.startsWith('/*', this.#at)) {
      const end = this.#text.indexOf('*/', this.#at + 2)
      if (end < 0) throw this.#malformed('this comment never ends', this.#at)
      this.#at = end + 2
      return true
    }
    LINE_COMMENT.lastIndex = this.#at
    if (!LINE_COMMENT.test(this.#text)) return false
    this.#at = LINE_COMMENT.lastIndex
    return true
  }

  #expected(what: string): ValiseError {
    const found = this.#text.slice(this.#at, this.#at + 10)
    if (found !== '') return this.#malformed(`expected ${what} but found ${describeValue(found)}`)
    return invalidPacket(`The JSON is cut off at ${this.#position()}: expected ${what}.`)
  }

  #malformed(fault: string, at = this.#at): ValiseError {
    return invalidPacket(`The JSON is malformed at ${this.#position(at)}: ${fault}.`)
  }

  #position(at = this.#at): string {
    return positionIn(this.#text, at)
  }
}
