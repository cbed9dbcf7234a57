import type { ValueKey } from '@valise/protocol/internal'
import type { RowSnapshot } from '../snapshot/table-snapshot.js'
import type { Cells } from '../store/row-record.js'
import type { TableCore } from '../table-core.js'
import { relationshipsOf } from './origin.js'

export interface PendingRow {
  readonly core: TableCore
  readonly record: RowSnapshot
}

/** One end of a relationship: which of a table's changes take part, and by which values. */
interface End {
  readonly table: string
  readonly fields: readonly string[]
  readonly cells: (record: RowSnapshot) => Cells | null
}

/**
 * The rows that have to wait for one of `firsts`, directly or through others, each with the name of
 * the table that it waits for. With `insert`, a detail waits for its new master. With `release`, a
 * deleted master waits for the changes that take its details away.
 */
export function dependants(
  family: readonly TableCore[],
  rows: readonly PendingRow[],
  firsts: readonly PendingRow[],
  kind: 'insert' | 'release',
): Map<PendingRow, string> {
  const found = new Map<PendingRow, string>()
  if (firsts.length === 0) return found
  const links = relationshipsOf(family).map((link) => {
    const master: End = {
      table: link.masterTable,
      fields: link.masterFields,
      cells: ({ original, current }) =>
        kind === 'insert' ? (original ? null : current) : current ? null : original,
    }
    const detail: End = {
      table: link.detailTable,
      fields: link.detailFields,
      cells: ({ original, current }) => (kind === 'insert' ? current : original),
    }
    const [first, then] = kind === 'insert' ? [master, detail] : [detail, master]
    return { first, waiting: byKey(rows, then) }
  })
  // The set grows while it is walked, which is what follows the chains.
  const queue = new Set(firsts)
  for (const row of queue) {
    for (const { first, waiting } of links) {
      for (const other of waiting.get(keyAt(row, first)) ?? []) {
        if (other === row) continue
        found.set(other, row.core.name)
        queue.add(other)
      }
    }
  }
  return found
}

function byKey(rows: readonly PendingRow[], end: End): Map<ValueKey, PendingRow[]> {
  const groups = new Map<ValueKey, PendingRow[]>()
  for (const row of rows) {
    const key = keyAt(row, end)
    if (key !== null && !groups.get(key)?.push(row)) groups.set(key, [row])
  }
  return groups
}

/** `null` if the row takes no part at this end. */
function keyAt({ core: { name, fields }, record }: PendingRow, end: End): ValueKey {
  const cells =
    name === end.table && end.fields.every((each) => fields.has(each)) && end.cells(record)
  if (!cells) return null
  const positions = end.fields.map((each) => fields.position(each))
  return positions.some((at) => cells[at] == null) ? null : fields.keyOf(positions)(cells)
}
