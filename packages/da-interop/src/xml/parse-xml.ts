import { ValiseError } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'
import { XMLParser, XMLValidator } from 'fast-xml-parser'

export interface XmlElement {
  /** Without any prefix. */
  readonly name: string
  readonly attributes: ReadonlyMap<string, string>
  readonly children: readonly XmlElement[]
  /** The element's own text and CDATA, exactly as they stand. */
  readonly text: string
}

export interface XmlOptions {
  /** Starts each error's message, as in "The Dynamic Where". */
  readonly subject: string
  /** The code of the error for a malformed document. */
  readonly code: string
  readonly maxLength: number
  readonly maxDepth: number
}

/** What fast-xml-parser makes of an element, a run of text or a CDATA section. */
type Node = { readonly [name: string]: readonly Node[] } & {
  readonly '#text'?: string
  readonly ':@'?: Record<string, string>
}

const ENTITIES = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }))
const CDATA_COMMENT_OR_DOCTYPE = /<!(?:\[CDATA\[[^]*?(?:\]\]>|$)|--[^]*?(?:-->|$)|(D))/g

/** The root of a well-formed document with no DOCTYPE. Throws `options.code` or `limit-exceeded`. */
export function parseXml(text: string, options: XmlOptions): XmlElement {
  const { subject, code, maxLength, maxDepth } = options
  const malformed = (fault: string): ValiseError =>
    new ValiseError(code, `${subject} is not well-formed XML: ${fault}`)
  const tooLarge = (fault: string): ValiseError =>
    new ValiseError('limit-exceeded', `${subject} ${fault}.`)

  const decode = (escaped: string): string =>
    escaped.replace(/&(#?\w*);/g, (reference, name: string) => {
      const point = /^#(?:\d+|x[\da-f]+)$/i.test(name) ? Number(`0${name.slice(1)}`) : Infinity
      const character = point <= 0x10ffff ? String.fromCodePoint(point) : ENTITIES.get(name)
      if (character === undefined) throw malformed(`${reference.slice(0, 40)} means nothing.`)
      return character
    })

  function element(name: string, nodes: readonly Node[], attributes = {}): XmlElement {
    const children: XmlElement[] = []
    let content = ''
    for (const node of nodes) {
      const key = Object.keys(node).find((candidate) => candidate !== ':@')!
      if (key === '#text') content += decode(node['#text']!)
      else if (key === '#cdata') content += node[key]![0]?.['#text'] ?? ''
      else children.push(element(key.slice(key.indexOf(':') + 1), node[key]!, node[':@']))
    }
    const decoded = Object.entries<string>(attributes).map(
      ([key, value]) => [key.slice(1), decode(value)] as const,
    )
    return { name, attributes: new Map(decoded), children, text: content }
  }

  if (text.length > maxLength) throw tooLarge(`is longer than ${maxLength} characters`)
  for (const [, doctype] of text.matchAll(CDATA_COMMENT_OR_DOCTYPE)) {
    if (doctype) throw malformed('a DOCTYPE is not allowed.')
  }
  let nodes: readonly Node[]
  try {
    const verdict = XMLValidator.validate(text)
    if (verdict !== true) throw new Error(`${verdict.err.msg} (line ${verdict.err.line})`)
    nodes = parserFor(maxDepth).parse(text)
  } catch (cause) {
    const fault = messageOf(cause)
    if (/nested tags/i.test(fault)) throw tooLarge(`is nested more than ${maxDepth} deep`)
    throw malformed(fault.slice(0, 200))
  }
  const [root, second] = element('', nodes).children
  if (!root || second) throw malformed('it needs exactly one root element.')
  return root
}

/** Values are left exactly as written: no trimming, no guessing at numbers, no decoding. */
function parserFor(maxNestedTags: number): XMLParser {
  return new XMLParser({
    maxNestedTags,
    preserveOrder: true,
    processEntities: false,
    trimValues: false,
    parseTagValue: false,
    ignoreAttributes: false,
    attributeNamePrefix: '@',
    cdataPropName: '#cdata',
    ignorePiTags: true,
    jPath: false,
  })
}
