import type { DataTable } from '@valise/datatable'
import { restoreTable, snapshotTable } from '@valise/datatable/internal'
import { ValiseError, type Dataset } from '@valise/protocol'
import type { Packet } from '../files/packet.js'
import { hasUnansweredBatch } from '../inspect/change-report.js'

/** Each table's rows as the server last showed them, and then its pending changes as a delta. */
export function packetOfTables(tables: readonly DataTable[]): Packet {
  return tables.flatMap((table) => [
    originalRows(table),
    ...(table.hasChanges ? [table.toDelta()] : []),
  ])
}

/**
 * Says what a briefcase holds that a packet has no place for. Throws, unless forced, when that is the
 * only record that a change may already have been applied.
 */
export function whatPacketsLack(
  tables: readonly DataTable[],
  properties: ReadonlyMap<string, string>,
  force: boolean,
): string[] {
  const namesOf = (test: (table: DataTable) => boolean): string[] =>
    tables.filter(test).map(({ name }) => name)
  const inDoubt = namesOf(
    (table) =>
      hasUnansweredBatch(table) ||
      table.changedRows.some(({ error }) => error?.code === 'unconfirmed'),
  )
  if (inDoubt.length > 0 && !force) {
    const message = `Changes to ${inDoubt.join(', ')} were sent and never answered. A packet cannot record that, so they could be applied twice. Run valise push first, or pass --force.`
    throw new ValiseError('would-lose-data', message)
  }
  const lacks = {
    'the record of an unanswered push': inDoubt,
    properties: [...properties.keys()],
    'the errors of refused changes': namesOf(({ changedRows }) =>
      changedRows.some((row) => row.error),
    ),
    "a new row's values in fields that deltas do not carry": namesOf(hasUnloggedValues),
    'queries, relationships and rules from the server': namesOf(hasOrigin),
  }
  return Object.entries(lacks)
    .filter(([, names]) => names.length > 0)
    .map(([what, names]) => `A packet does not keep ${what}: ${names.join(', ')}.`)
}

function originalRows(table: DataTable): Dataset {
  const { base, rows } = snapshotTable(table)
  const settled = rows.map(({ slot, original }) => ({ slot, original, current: original }))
  return restoreTable({ base, rows: settled }).toDataset()
}

function hasUnloggedValues({ persistentFields, changedRows }: DataTable): boolean {
  const unlogged = persistentFields.filter(({ logChanges }) => logChanges === false)
  return changedRows.some(
    (row) => row.state === 'added' && unlogged.some(({ name }) => row.get(name) !== null),
  )
}

function hasOrigin({ core }: DataTable): boolean {
  const { query, description } = core.origin
  const { relationships = [], rules = [] } = description
  return Object.keys(query).length + relationships.length + rules.length > 0
}
