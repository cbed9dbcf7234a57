import type { Delta, DeltaChange } from '@valise/protocol'
import { noValues, reduceDelta } from '@valise/protocol/internal'
import { changeType, type Cells, type RowRecord } from '../store/row-record.js'
import type { TableCore } from '../table-core.js'

/** The delta that takes each of these pending rows from its original to `target`. */
export function buildDelta(
  core: TableCore,
  records: readonly RowRecord[],
  target: (record: RowRecord) => Cells | null,
): Delta {
  const { logged, loggedPositions, keys } = core.fields
  const nothing = noValues(logged.length)
  const carried = (cells: Cells | null): Cells =>
    cells === null
      ? nothing
      : loggedPositions.map((position) => {
          const value = cells[position]
          return typeof value === 'object' && value !== null ? value.slice() : value
        })
  const changes = records.map((record): DeltaChange => ({
    type: changeType(record.original, target(record)),
    recordId: record.recordId!,
    status: 'pending',
    message: '',
    oldValues: carried(record.original),
    newValues: carried(target(record)),
  }))
  const delta = { name: core.name, fields: logged, keyFields: keys.map((key) => key.name), changes }
  return core.useFullDelta ? delta : reduceDelta(delta)
}
