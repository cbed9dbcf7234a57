import { XMLParser } from 'fast-xml-parser'
import { resolveReferences } from './escapes.js'
import { XmlElement, type Fragment } from './xml-element.js'

/** What fast-xml-parser makes of an element, a run of text or a CDATA section. */
type Node = { readonly [name: string]: readonly Node[] } & {
  readonly '#text'?: string
  readonly ':@'?: Record<string, string>
}

/** fast-xml-parser throws on these names, which a field may well have, so they pass under a mask. */
const MASKED = new Set(['__proto__', 'constructor', 'prototype'])
const MASK = '!'

const LONGEST_RUN = 2 ** 18
const BREAK = '<?break?>'
const TOKEN = new RegExp(
  String.raw`<!\[CDATA\[[^]*?\]\]>|(<!--[^]*?-->|<\?[^]*?\?>)|<[^"'>]*(?:(?:"[^"]*"|'[^']*')[^"'>]*)*>|([^<]{1,${LONGEST_RUN}})`,
  'g',
)

// Values are left exactly as written: no trimming, no guessing at numbers, no decoding.
const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: '@',
  cdataPropName: '#cdata',
  ignorePiTags: true,
  parseTagValue: false,
  trimValues: false,
  processEntities: false,
  jPath: false,
  maxNestedTags: Number.MAX_SAFE_INTEGER,
  transformTagName: (name) => (MASKED.has(name) ? MASK + name : name),
  onDangerousProperty: (name) => name,
})

/** The elements of a fragment that `XmlChecker` has passed. A lone start tag is an empty element. */
export function parseFragment(fragment: Fragment): XmlElement[] {
  let ordinal = 0

  function fill(parent: XmlElement, nodes: readonly Node[]): XmlElement {
    // Text and CDATA in turn. References are decoded last, as a break may have split one.
    const runs = ['']
    for (const node of nodes) {
      const name = nameOf(node)
      if (name === '#text') {
        runs[runs.length - 1] += node['#text']!
      } else if (name === '#cdata') {
        runs.push(node[name]![0]!['#text']!, '')
      } else {
        const unmasked = name.startsWith(MASK) ? name.slice(1) : name
        const child = new XmlElement(unmasked, node[':@'], fragment, ordinal++)
        parent.children.push(fill(child, node[name]!))
      }
    }
    if (runs[0]!.startsWith('\n') && parent.children.length === 0) dropLayout(parent, runs)
    parent.text =
      runs.length === 1
        ? resolveReferences(runs[0]!)
        : runs.map((run, at) => (at % 2 === 0 ? resolveReferences(run) : run)).join('')
    return parent
  }

  const xml = tame(fragment.source.text.slice(fragment.start, fragment.end))
  return fill(new XmlElement('', undefined, fragment, 0), parser.parse(xml)).children
}

function nameOf(node: Node): string {
  for (const key in node) if (key !== ':@') return key
  return ''
}

/**
 * Steers round two weaknesses of fast-xml-parser: it misreads a processing instruction that has a
 * lone quote, and gathers text a character at a time, in 32 bytes each, until something breaks it.
 */
function tame(xml: string): string {
  if (xml.length <= LONGEST_RUN && !xml.includes('<?')) return xml
  return xml.replace(TOKEN, (token, ignored?: string, text?: string) => {
    if (ignored !== undefined) return BREAK
    return text !== undefined && text.length >= LONGEST_RUN ? text + BREAK : token
  })
}

/** Some formatters set a value on a line of its own. The lines around it are not part of it. */
function dropLayout(element: XmlElement, runs: string[]): void {
  const last = runs.length - 1
  const lastLine = runs[last]!.lastIndexOf('\n')
  if (lastLine < 0 || !/^\n[ \t]+$/.test(runs[last]!.slice(lastLine))) return
  if (element.attribute('xml:space') === 'preserve') return
  runs[last] = runs[last]!.slice(0, lastLine)
  runs[0] = runs[0]!.replace(/^\n[ \t]*/, '')
}
