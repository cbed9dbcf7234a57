import { XmlChecker, type XmlVisitor } from '../syntax/xml-checker.js'
import type { Fragment } from '../syntax/xml-element.js'
import type { XmlSource } from '../syntax/xml-source.js'

/** Rows are parsed about this many characters at a time, so a packet never stands whole as a tree. */
const BATCH_SIZE = 2 ** 15
/** The most elements, texts and comments in one row, change or schema. */
const MOST_NODES = 250_000
const MOST_SECTIONS = 100_000

const [ROOT, SECTION, ITEM] = [1, 2, 3]

/** Where the parts of one `<Dataset>` or `<Delta>` are. */
export interface Section {
  readonly startTag: Fragment
  /** The `<Schema>`, or the `<Fields>` that stands in for it. */
  schema: Fragment | undefined
  /** The rows or changes. */
  readonly batches: Fragment[]
  itemCount: number
}

/** Checks the whole document, and finds its datasets and deltas without parsing them. */
export function outlinePacket(source: XmlSource): Section[] {
  const outline = new Outline(source)
  new XmlChecker(source, outline).check()
  return outline.sections
}

class Outline implements XmlVisitor {
  readonly sections: Section[] = []
  readonly #source: XmlSource
  /** The fragment that the open item belongs to. */
  #fragment: Fragment | undefined
  #nodes = 0

  constructor(source: XmlSource) {
    this.#source = source
  }

  open(name: string, depth: number, start: number, tagEnd: number): void {
    if (depth > ITEM) this.#count(start)
    else if (depth === ITEM) this.#openItem(name, start)
    else if (depth === SECTION) this.#openSection(name, start, tagEnd)
  }

  close(depth: number, end: number): void {
    if (depth === ITEM) this.#fragment!.end = end
  }

  text(depth: number, start: number): void {
    if (depth >= ITEM) return this.#count(start)
    throw this.#source.fault(start, `has text outside any ${depth === ROOT ? 'dataset' : 'row'}`)
  }

  remark(depth: number, start: number): void {
    if (depth >= ITEM) this.#count(start)
  }

  #openSection(name: string, start: number, end: number): void {
    if (name !== 'Dataset' && name !== 'Delta') {
      const fault = `has <${name}> where <Dataset> or <Delta> is due. To read another layout, give the streamer a readXslt that makes this one`
      throw this.#source.fault(start, fault)
    }
    const startTag = { source: this.#source, start, end }
    if (
      this.sections.push({ startTag, schema: undefined, batches: [], itemCount: 0 }) > MOST_SECTIONS
    ) {
      throw this.#source.fault(
        start,
        `has more than ${MOST_SECTIONS} datasets and deltas`,
        'limit-exceeded',
      )
    }
  }

  #openItem(name: string, start: number): void {
    const section = this.sections.at(-1)!
    const fresh = (): Fragment => ({ source: this.#source, start, end: start })
    this.#nodes = 0
    if ((name === 'Schema' || name === 'Fields') && !section.schema) {
      this.#fragment = section.schema = fresh()
      return
    }
    const batch = section.batches.at(-1)
    const fits = batch && batch === this.#fragment && start - batch.start < BATCH_SIZE
    if (!fits) section.batches.push((this.#fragment = fresh()))
    section.itemCount++
  }

  #count(start: number): void {
    if (++this.#nodes <= MOST_NODES) return
    const fault = `has more than ${MOST_NODES} elements, texts and comments in one row, change or schema`
    throw this.#source.fault(start, fault, 'limit-exceeded')
  }
}
