import { describeValue } from '@valise/protocol/internal'
import { FORBIDDEN, resolveReference } from './escapes.js'
import type { XmlSource } from './xml-source.js'

const MOST_LEVELS = 256
const MOST_ATTRIBUTES = 256
const LONGEST_TAG = 4_000_000

// XML's names, less U+1680 and U+FEFF, which fast-xml-parser takes for white space.
const FIRST = String.raw`:A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u167F\u1681-\u1FFF\u2070-\u218F\u2C00-\u2FEF\u3001-\uDFFF\uF900-\uFDCF\uFDF0-\uFEFE\uFF00-\uFFFD`
const NAME = String.raw`[${FIRST}][\u0300-\u036F${FIRST}\d.\xB7\u203F\u2040-]*`
const SPACE = '[ \\t\\r\\n]'

const patterns = {
  name: new RegExp(NAME, 'y'),
  attribute: new RegExp(`${SPACE}+(${NAME})${SPACE}*=${SPACE}*(?:"[^"<]*"|'[^'<]*')`, 'y'),
  space: new RegExp(`${SPACE}*`, 'y'),
  reference: /&([#\w]{1,32});/y,
}

/** Hears of a document's parts, by their offsets. The root element's `depth` is 1. */
export interface XmlVisitor {
  open(name: string, depth: number, start: number, tagEnd: number): void
  close(depth: number, end: number): void
  /** Text that is not blank, or a CDATA section, directly in an element at `depth`. */
  text(depth: number, start: number): void
  /** A comment or a processing instruction. */
  remark(depth: number, start: number): void
}

/**
 * Refuses a document that is not well-formed XML 1.0 or has a DTD, saying where. fast-xml-parser's
 * validator will not do: it passes unknown entities, stray markup and some documents that are cut
 * off, and gives others no position.
 */
export class XmlChecker {
  readonly #source: XmlSource
  readonly #text: string
  readonly #visitor: XmlVisitor | undefined
  readonly #open: string[] = []
  #hasRoot = false
  // Where the next `&` and `]]>` are, so that the text is searched for each only once.
  #ampersand = -1
  #sectionEnd = -1

  constructor(source: XmlSource, visitor?: XmlVisitor) {
    this.#source = source
    this.#text = source.text
    this.#visitor = visitor
  }

  check(): void {
    const text = this.#text
    const forbidden = text.search(FORBIDDEN)
    if (forbidden >= 0) {
      const character = describeValue(text[forbidden])
      throw this.#source.fault(forbidden, `has the character ${character}, which XML forbids`)
    }
    for (let at = 0; at < text.length;) {
      if (text[at] !== '<') at = this.#content(at)
      else if (text[at + 1] === '/') at = this.#endTag(at)
      else if (text[at + 1] === '!') at = this.#commentOrSection(at)
      else if (text[at + 1] === '?') at = this.#remark(at, '<?', '?>')
      else at = this.#startTag(at)
    }
    if (this.#open.length > 0) throw this.#cutOff()
    if (!this.#hasRoot) throw this.#source.fault(text.length, 'ends before any element')
  }

  #content(start: number): number {
    const first = this.#skip(patterns.space, start)
    const end = this.#find('<', first)
    if (first === end) return end
    this.#checkInsideRoot(first)
    this.#checkReferences(first, end)
    if (this.#sectionEnd < first) this.#sectionEnd = this.#find(']]>', first)
    if (this.#sectionEnd < end) throw this.#malformed(this.#sectionEnd, '"]]>" in text')
    return end
  }

  #startTag(start: number): number {
    const text = this.#text
    let at = this.#skip(patterns.name, start + 1)
    if (at === start + 1) throw this.#malformed(start, 'a "<" that starts no tag; write it "&lt;"')
    const name = text.slice(start + 1, at)
    if (text[at] !== '>') at = this.#attributes(at)
    const empty = text[at] === '/'
    if (text[empty ? at + 1 : at] !== '>') throw this.#malformed(at, `a faulty tag <${name}>`)
    const end = at + (empty ? 2 : 1)

    const depth = this.#open.push(name)
    if (depth === 1 && this.#hasRoot) throw this.#malformed(start, 'a second root element')
    if (depth > MOST_LEVELS) throw this.#tooMuch(start, `${MOST_LEVELS} levels of elements`)
    if (end - start > LONGEST_TAG) throw this.#tooMuch(start, `${LONGEST_TAG} characters in a tag`)
    this.#hasRoot = true
    this.#visitor?.open(name, depth, start, end)
    return empty ? this.#close(end) : end
  }

  #attributes(start: number): number {
    const names = new Set<string>()
    let at = (patterns.attribute.lastIndex = start)
    for (let match; (match = patterns.attribute.exec(this.#text)); at += match[0].length) {
      if (names.has(match[1]!)) throw this.#malformed(at, `the attribute "${match[1]}" twice`)
      names.add(match[1]!)
      if (names.size > MOST_ATTRIBUTES) throw this.#tooMuch(at, `${MOST_ATTRIBUTES} attributes`)
    }
    this.#checkReferences(start, at)
    return this.#skip(patterns.space, at)
  }

  #endTag(start: number): number {
    const name = this.#open.at(-1)
    if (name === undefined) throw this.#malformed(start, 'an end tag with no start tag')
    const at = this.#skip(patterns.space, start + 2 + name.length)
    if (this.#text[at] === '>' && this.#text.startsWith(name, start + 2)) return this.#close(at + 1)
    throw this.#malformed(start, `another end tag where </${name}> is due`)
  }

  #close(end: number): number {
    this.#visitor?.close(this.#open.length, end)
    this.#open.pop()
    return end
  }

  #commentOrSection(start: number): number {
    const opens = (markup: string): boolean => this.#text.startsWith(markup, start)
    if (opens('<!--')) return this.#remark(start, '<!--', '-->')
    if (opens('<!DOCTYPE')) {
      throw this.#source.fault(start, 'has a DTD, which is not allowed. Remove the DOCTYPE')
    }
    if (!opens('<![CDATA[')) throw this.#malformed(start, 'a "<!" that starts no comment or CDATA')
    this.#checkInsideRoot(start)
    return this.#skipPast(']]>', start + 9)
  }

  #remark(start: number, opener: string, closer: string): number {
    this.#visitor?.remark(this.#open.length, start)
    return this.#skipPast(closer, start + opener.length)
  }

  #checkInsideRoot(start: number): void {
    if (this.#open.length === 0) throw this.#source.fault(start, 'has text outside any element')
    this.#visitor?.text(this.#open.length, start)
  }

  #checkReferences(start: number, end: number): void {
    if (this.#ampersand < start) this.#ampersand = this.#find('&', start)
    for (; this.#ampersand < end; this.#ampersand = this.#find('&', this.#ampersand + 1)) {
      patterns.reference.lastIndex = this.#ampersand
      const name = patterns.reference.exec(this.#text)?.[1]
      if (name !== undefined && resolveReference(name) !== undefined) continue
      const fault = name ? `"&${name};", which XML does not define` : 'a bare "&"; write it "&amp;"'
      throw this.#malformed(this.#ampersand, fault)
    }
  }

  #skip(pattern: RegExp, from: number): number {
    pattern.lastIndex = from
    return pattern.test(this.#text) ? pattern.lastIndex : from
  }

  #skipPast(closer: string, from: number): number {
    const at = this.#text.indexOf(closer, from)
    if (at < 0) throw this.#cutOff(`"${closer}"`)
    return at + closer.length
  }

  /** The offset of the next `part`, or else the end. */
  #find(part: string, from: number): number {
    const at = this.#text.indexOf(part, from)
    return at < 0 ? this.#text.length : at
  }

  /** A fault with no whole tag after it is more likely the place where the document was cut. */
  #malformed(at: number, fault: string): Error {
    if (this.#open.length > 0 && !this.#text.includes('>', at)) return this.#cutOff()
    return this.#source.fault(at, `has ${fault}`)
  }

  #cutOff(due = `</${this.#open.at(-1)}>`): Error {
    return this.#source.fault(this.#text.length, `is cut off before ${due}`)
  }

  #tooMuch(at: number, limit: string): Error {
    return this.#source.fault(at, `has more than ${limit}`, 'limit-exceeded')
  }
}
