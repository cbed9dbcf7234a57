import type { ChangeValues, Field, Value } from '@valise/protocol'
import { compareText, compositeKey, sameValue, valueKey } from '@valise/protocol/internal'
import type { WorkingChange } from '../changes/working-change.js'
import { groupBy } from '../ordering/group-by.js'
import { readRows } from '../statements/read-rows.js'
import type { Attempt } from './attempt.js'

/**
 * Locks the rows that are to be updated or deleted, and checks their old values before anything is
 * written. What a cascade, a trigger or a handler then does to such a row is no conflict.
 */
export async function verifyRows(attempt: Attempt): Promise<void> {
  const open = attempt.changes.filter((c) => c.type !== 'insert' && c.status === 'pending')
  const tables = [...groupBy(open, ({ table }) => table.name)]
  for (const [, changes] of tables.sort(([a], [b]) => compareText(a, b))) {
    const { target, table } = changes[0]!
    if (target.locators.length === 0) continue
    const keyFields = target.locators.map((at) => table.fields[at]!)
    // Some views cannot be locked. Their rows are checked as they are written, like any other.
    await attempt.guard(async () => {
      const keys = changes.map((change) => change.oldValues)
      const rows = await readRows(attempt.connection, target, keys, { lock: true })
      const seen = new Set<unknown>()
      for (const [index, change] of changes.entries()) {
        const values = target.locators.map((at) => change.oldValues[at] ?? null)
        // A second change to a row is judged against what the first one leaves.
        if (seen.size === seen.add(compositeKey(keyFields, values)).size) continue
        const row = rows[index]
        change.original = row && (row.visible || change.trusted) ? row.values : null
        change.verified = change.original !== null && matches(change, change.original)
      }
    })
  }
}

/** Whether a row has the old values that the change's update mode asks for. */
export function matches(change: WorkingChange, row: ChangeValues): boolean {
  const { fields } = change.table
  return change.checked().every((at) => holds(fields[at]!, row[at], change.oldValues[at]))
}

/** Whether the database would call two values equal. */
export function holds(field: Field, a: Value | undefined, b: Value | undefined): boolean {
  if (sameValue(a, b)) return true
  return a !== undefined && b !== undefined && valueKey(field, a) === valueKey(field, b)
}
