import type { DataTable } from '@valise/datatable'
import type { Field, Value } from '@valise/protocol'
import { datasetsOf, isDelta, type Packet } from '../files/packet.js'
import { deltaChanges, pendingChanges, type ChangeReport } from './change-report.js'

/** What `inspect` shows of a table, whether it came from a briefcase or a packet. */
export interface TableReport {
  readonly name: string
  readonly fields: readonly Field[]
  /** Missing where a packet has only the table's delta. */
  readonly rowCount?: number
  row(index: number): readonly Value[]
  readonly changes: readonly ChangeReport[]
}

export function reportTable(table: DataTable): TableReport {
  const { name, rowCount, persistentFields: fields } = table
  const row = (index: number): Value[] => {
    const found = table.rowAtIndex(index)
    return fields.map((_, at) => found.getAt(at))
  }
  return { name, fields, rowCount, row, changes: pendingChanges(table) }
}

export function reportPacket(packet: Packet): TableReport[] {
  const datasets = new Map(datasetsOf(packet).map((dataset) => [dataset.name, dataset]))
  const deltas = new Map(packet.filter(isDelta).map((delta) => [delta.name, delta]))
  return [...new Set(packet.map(({ name }) => name))].map((name) => {
    const [dataset, delta] = [datasets.get(name), deltas.get(name)]
    return {
      name,
      fields: (dataset ?? delta)?.fields ?? [],
      rowCount: dataset?.rowCount,
      row: (index) => dataset?.row(index) ?? [],
      changes: delta ? deltaChanges(delta) : [],
    }
  })
}
