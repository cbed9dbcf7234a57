import { MEMORY_LIMIT } from './heap.js'
import type { Failure, Job, Output } from './job.js'
import { members, onOwnStack, type Libxslt } from './libxslt.js'
import { STYLESHEET_URL } from './sandbox.js'

// libxml2's parser options.
const EXPAND_ENTITIES = 1 << 1
const CDATA_AS_TEXT = 1 << 14
const LONG_TEXTS = 1 << 19
const LONG_FILES = 1 << 22

const HTML_DOCUMENT = 13
const SHOWN_LINES = 12

/** Errors that libxslt prints and then carries on from, leaving a hole in the result. */
const PASSED_OVER =
  /^XPath error : |^xsltStylePreCompute: unknown|namespace error : Namespace prefix/m

const utf8 = new TextEncoder()

const faults = {
  stylesheet: { code: 'invalid-stylesheet', message: 'The stylesheet is not valid XSLT 1.0.' },
  document: { code: 'invalid-xml', message: 'The document is not well-formed XML.' },
  dtd: { code: 'invalid-xml', message: 'The document has a DTD. Remove its DOCTYPE.' },
  run: { code: 'xslt-failed', message: 'The stylesheet failed.' },
  depth: {
    code: 'limit-exceeded',
    message: 'The stylesheet recurses too deeply. Look for a template that never stops.',
  },
  memory: {
    code: 'limit-exceeded',
    message: `The transform needs over ${MEMORY_LIMIT / 2 ** 20} MB. Transform less at a time.`,
  },
} satisfies Record<string, Failure>

/** One job. It frees what it took only on success: after a failure the instance is thrown away. */
export class Transformation {
  readonly #libxslt: Libxslt
  readonly #blocks: number[] = []
  /** What a failure at this point would mean. */
  #fault: Failure = faults.stylesheet

  constructor(libxslt: Libxslt) {
    this.#libxslt = libxslt
  }

  /** Throws if any step fails, and `explain` then says why. */
  async run(job: Job): Promise<Output> {
    const { c, heap, sandbox } = this.#libxslt
    const bytes = toBytes(job.stylesheet)
    sandbox.copyStylesheet = () => ({ address: this.#allocate(bytes), length: bytes.length })
    const source = this.#parse(bytes, STYLESHEET_URL, EXPAND_ENTITIES)
    const stylesheet = this.#check(c.xsltParseStylesheetDoc(source))

    this.#fault = faults.document
    const document = this.#parse(toBytes(job.document), 'document', 0)
    this.#fault = faults.dtd
    this.#check(Number(heap.word(document + members.documentDtd) === 0))

    this.#fault = faults.run
    const pointers = Int32Array.from([...job.parameters.map((text) => this.#store(text)), 0])
    const parameters = this.#store(new Uint8Array(pointers.buffer))
    const result = this.#check(
      await onOwnStack(c.xsltApplyStylesheet)(stylesheet, document, parameters),
    )
    const output = { ...this.#serialize(result, stylesheet), messages: sandbox.takeLog() }

    c.xmlFreeDoc(result)
    c.xmlFreeDoc(document)
    c.xsltFreeStylesheet(stylesheet)
    for (const block of this.#blocks) c.free(block)
    return output
  }

  explain(error: unknown): Failure {
    const { sandbox } = this.#libxslt
    if (sandbox.outOfMemory) return faults.memory
    if (sandbox.denied !== undefined) {
      const message = `The stylesheet asks for "${sandbox.denied}", but it has no access to files or the network. Put what it needs in the stylesheet, the document or a parameter.`
      return { code: 'xslt-access-denied', message }
    }
    const log = sandbox.takeLog()
    const tooDeep = /call stack|too much recursion|potential infinite|Recursion limit/
    if ([String(error), ...log].some((line) => tooDeep.test(line))) return faults.depth
    const shown = this.#fault === faults.run ? log.slice(-SHOWN_LINES) : log.slice(0, SHOWN_LINES)
    if (!(error instanceof StepFailed)) shown.push(String(error))
    return { code: this.#fault.code, message: [this.#fault.message, ...shown].join('\n') }
  }

  #parse(bytes: Uint8Array, name: string, options: number): number {
    const { c } = this.#libxslt
    options |= CDATA_AS_TEXT | LONG_TEXTS | LONG_FILES
    const document = c.xmlReadMemory(
      this.#store(bytes),
      bytes.length,
      this.#store(name),
      0,
      options,
    )
    return this.#check(document)
  }

  #serialize(result: number, stylesheet: number): Omit<Output, 'messages'> {
    const { c, heap } = this.#libxslt
    const buffer = this.#check(c.xmlAllocOutputBuffer(0))
    this.#check(Number(c.xsltSaveResultTo(buffer, result, stylesheet) >= 0))
    const text = heap.text(c.xmlOutputBufferGetContent(buffer), c.xmlOutputBufferGetSize(buffer))
    c.xmlOutputBufferClose(buffer)

    const setting = (member: number) => heap.text(heap.word(stylesheet + member))
    const markup = heap.word(result + members.documentType) === HTML_DOCUMENT ? 'html' : 'xml'
    const method = setting(members.outputMethod) === 'text' ? 'text' : markup
    return { text, method, encoding: setting(members.outputEncoding) || 'UTF-8' }
  }

  /** Copies into the heap until the job ends. */
  #store(content: string | Uint8Array): number {
    const block = this.#allocate(typeof content === 'string' ? utf8.encode(content) : content)
    this.#blocks.push(block)
    return block
  }

  /** Copies into the heap, with a closing NUL. */
  #allocate(bytes: Uint8Array): number {
    const { c, heap } = this.#libxslt
    const block = this.#check(c.malloc(bytes.length + 1))
    heap.bytes(block).set(bytes)
    heap.bytes(block)[bytes.length] = 0
    return block
  }

  /** libxslt can return a partial result after some errors, so those fail too. */
  #check(result: number): number {
    const { sandbox } = this.#libxslt
    const partial =
      sandbox.denied !== undefined || sandbox.outOfMemory || sandbox.hasLogged(PASSED_OVER)
    if (result === 0 || partial) throw new StepFailed()
    return result
  }
}

class StepFailed extends Error {}

/** A string is already decoded, so the encoding that it declares no longer applies. */
function toBytes(xml: string | Uint8Array): Uint8Array {
  if (typeof xml !== 'string') return xml
  // Encoding would put U+FFFD in its place.
  const half = xml.search(/\p{Surrogate}/u)
  if (half >= 0) throw new RangeError(`Character ${half + 1} is half of a surrogate pair.`)
  return utf8.encode(xml.replace(/^(\uFEFF?<\?xml\s[^>]*?encoding\s*=\s*["'])[^"']*/, '$1UTF-8'))
}
