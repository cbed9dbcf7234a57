import { ValiseError } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'
import type { Output } from '../worker/job.js'
import { encodeOutput } from './encode-output.js'
import { parameterExpression } from './parameter-expression.js'
import type { WorkerQueue } from './worker-queue.js'

const DEFAULT_TIMEOUT_MS = 30_000
const LONGEST_TIMER_MS = 2 ** 31 - 1
const OPTIONS = ['parameters', 'timeoutMs', 'onMessage']

/** Values for top-level `xsl:param`s. A string is text, never an XPath expression. */
export type XsltParameters = Readonly<Record<string, string | number | boolean>>

/** The options of `createXslt`. */
export interface XsltOptions {
  readonly parameters?: XsltParameters
  /** The milliseconds after which a transform is stopped. 30,000 by default. */
  readonly timeoutMs?: number
  /** Gets each line of `xsl:message` and of libxslt's warnings, when a transform has succeeded. */
  readonly onMessage?: (line: string) => void
}

/** Applies a stylesheet. A call's options go on top of those given to `createXslt`. */
export interface XsltTransform {
  /** The result as bytes, in the encoding that `xsl:output` names, or else UTF-8. */
  (document: string | Uint8Array, options?: XsltOptions): Promise<Uint8Array<ArrayBuffer>>
  /** The result as a string. */
  toText(document: string | Uint8Array, options?: XsltOptions): Promise<string>
}

export function transformOn(
  queue: WorkerQueue,
  source: string | Uint8Array,
  defaults: XsltOptions = {},
): XsltTransform {
  checkOptions(defaults)
  const stylesheet = takeXml(source, 'stylesheet')

  async function run(xml: string | Uint8Array, options: XsltOptions = {}): Promise<Output> {
    checkOptions(options)
    const timeoutMs = options.timeoutMs ?? defaults.timeoutMs ?? DEFAULT_TIMEOUT_MS
    const parameters = Object.entries({ ...defaults.parameters, ...options.parameters }).flatMap(
      ([name, value]) => [name, parameterExpression(name, value)],
    )
    const job = { stylesheet, document: takeXml(xml, 'document'), parameters }
    const output = await queue.run(job, Math.min(timeoutMs, LONGEST_TIMER_MS))
    const onMessage = options.onMessage ?? defaults.onMessage
    for (const line of output.messages) onMessage?.(line)
    return output
  }

  type Call = Parameters<typeof run>
  return Object.assign(async (...call: Call) => encodeOutput(await run(...call)), {
    toText: async (...call: Call) => (await run(...call)).text,
  })
}

function checkOptions(options: XsltOptions): void {
  const stray = Object.keys(options).find((name) => !OPTIONS.includes(name))
  if (stray !== undefined) {
    const message = `XSLT has no option "${stray}". It has: ${OPTIONS.join(', ')}.`
    throw new ValiseError('invalid-option', message)
  }
  const { timeoutMs = DEFAULT_TIMEOUT_MS } = options
  if (typeof timeoutMs === 'number' && timeoutMs > 0) return
  const message = `"timeoutMs" must be a number above 0, not ${describeValue(timeoutMs)}.`
  throw new ValiseError('invalid-option', message)
}

/** Bytes are copied, since the job may wait while the caller reuses them. */
function takeXml(xml: unknown, role: string): string | Uint8Array {
  if (typeof xml === 'string') return xml
  if (xml instanceof Uint8Array) return new Uint8Array(xml)
  const message = `The ${role} must be XML in a string or a Uint8Array, not ${describeValue(xml)}.`
  throw new ValiseError('invalid-option', message)
}
