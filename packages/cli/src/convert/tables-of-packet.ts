import { DataTable } from '@valise/datatable'
import { ValiseError, type Delta, type DeltaChange } from '@valise/protocol'
import { compositeKey, sameValue } from '@valise/protocol/internal'
import { datasetsOf, isDelta, type Packet } from '../files/packet.js'
import { saysTheSame } from './says-the-same.js'

/** Makes each dataset a table, and its delta that table's pending changes. */
export function tablesOfPacket(packet: Packet): DataTable[] {
  const tables = new Map(datasetsOf(packet).map((each) => [each.name, DataTable.from(each)]))
  for (const delta of packet.filter(isDelta)) {
    const changes = delta.changes.filter(changesSomething)
    if (changes.length === 0) continue
    const table = tables.get(delta.name)
    if (!table) throw misfit(delta, 'the packet has no rows for it to change')
    if (changes.some(({ status }) => status !== 'pending')) {
      throw misfit(delta, "it is a server's reply, not pending changes")
    }
    const wanted = { ...delta, changes }
    table.processDelta(wanted, { merge: false })
    // Over rows that already show it, an update would vanish and an insert would be there twice.
    if (!saysTheSame(wanted, table.toDelta()) || repeatsAKey(table)) {
      throw misfit(delta, 'its changes do not start from the rows of its dataset')
    }
  }
  return [...tables.values()]
}

function changesSomething({ type, oldValues, newValues }: DeltaChange): boolean {
  return (
    type !== 'update' ||
    newValues.some((value, at) => value !== undefined && !sameValue(value, oldValues[at]))
  )
}

function repeatsAKey(table: DataTable): boolean {
  const { keyFields, changedRows } = table
  if (keyFields.length === 0 || !changedRows.some(({ state }) => state === 'added')) return false
  const keysOf = (state: string): unknown[] =>
    table.rows
      .filter((row) => row.state === state)
      .map((row) =>
        compositeKey(
          keyFields,
          keyFields.map(({ name }) => row.get(name)),
        ),
      )
  const added = new Set(keysOf('added'))
  return keysOf('unchanged').some((key) => added.has(key))
}

function misfit({ name }: Delta, reason: string): ValiseError {
  const message = `The delta "${name}" cannot go into a briefcase, because ${reason}. Nothing was written. A .bin2, .xml or .json packet can hold it.`
  return new ValiseError('would-lose-data', message, { table: name })
}
