import { ValiseError } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'
import type { XmlTransform } from './xml-options.js'

/** Runs the user's function, whose own errors pass through, and checks what it gives. */
export async function applyTransform(
  option: 'readXslt' | 'writeXslt',
  transform: XmlTransform,
  xml: string,
): Promise<string | Uint8Array> {
  const result: unknown = await transform(xml)
  if (typeof result === 'string' || result instanceof Uint8Array) return result
  const message = `${option} returned ${describeValue(result)}. It must return a string or a Uint8Array.`
  throw new ValiseError('invalid-option', message)
}
