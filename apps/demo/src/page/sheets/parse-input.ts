import type { PredicateTemplate } from '@valise/datatable'
import type { Value } from '@valise/client'

/** The value that someone typed or picked. Decimals and dates stay text, which the table checks. */
export function parseInput({ input, choices }: PredicateTemplate, text: string): Value {
  if (input === 'choice') return choices?.find(({ value }) => String(value) === text)?.value ?? null
  if (input === 'text') return text || null
  const trimmed = text.trim()
  if (trimmed === '') return null
  if (input === 'number' && !Number.isFinite(Number(trimmed)))
    throw new Error(`“${trimmed}” is not a number.`)
  if (input !== 'integer') return trimmed
  if (!/^-?\d+$/.test(trimmed)) throw new Error(`“${trimmed}” is not a whole number.`)
  return Number(trimmed)
}
