import type { AnyRow, Value } from '@valise/protocol'
import { sameValue, valueToText } from '@valise/protocol/internal'
import { counted } from '../terminal/counted.js'
import type { ChangeReport } from './change-report.js'

const LONGEST = 60
const MARKS = { pending: '', sent: ' [sent]', failed: ' [failed]', resolved: ' [applied]' }

/** A value for people to read. Text is quoted where it could be taken for something else. */
export function describeCell(value: Value | undefined): string {
  if (value === undefined) return 'unset'
  if (value === null) return 'NULL'
  if (value instanceof Uint8Array) return `<${counted(value.length, 'byte')}>`
  const whole = valueToText(value)
  const start = [...whole.slice(0, 2 * LONGEST + 1)]
  const text = start.length > LONGEST ? `${start.slice(0, LONGEST - 1).join('')}…` : whole
  return /^(?:NULL|unset|)$|^[\s"]|\s$/.test(text) ? `"${text}"` : text
}

/** Lines that say what a change does and, if it failed, why and what the server has. */
export function describeChange(change: ChangeReport): string[] {
  const { type, status, key, error } = change
  const [before, after] = [new Map(Object.entries(change.old)), Object.entries(change.new)]
  const edits = after.filter(([name, value]) => !sameValue(value, before.get(name)))
  const details =
    type === 'update'
      ? edits.map(
          ([name, to]) => `${name} ${describeCell(before.get(name))} -> ${describeCell(to)}`,
        )
      : pairs(Object.fromEntries(edits.filter(([name]) => !Object.hasOwn(key, name))))
  const identity = pairs(Object.keys(key).length > 0 ? key : change.old).join(', ')
  const what = [`${type} ${identity}`.trimEnd() + MARKS[status], details.join(', ')]
  const lines = [what.filter(Boolean).join(': ')]
  if (error) lines.push(`  ${error.code}: ${error.message}`)
  const theirs = Object.entries(error?.serverValues ?? {}).filter(
    ([name, value]) => !sameValue(value, before.get(name)),
  )
  if (theirs.length > 0)
    lines.push(`  on the server: ${pairs(Object.fromEntries(theirs)).join(', ')}`)
  return lines
}

function pairs(values: AnyRow): string[] {
  return Object.entries(values).map(([name, value]) => `${name}=${describeCell(value)}`)
}
