import type { TableSnapshot } from '@valise/datatable/internal'
import type { ChangeValues, Delta, DeltaChange } from '@valise/protocol'
import { isLogged, noValues, sameValue } from '@valise/protocol/internal'

/** A table's pending changes as Data Abstract's layout has them, for other programs to read. */
export function pendingDelta({ base, rows }: TableSnapshot): Delta {
  const fields = base.fields.filter(isLogged)
  const positions = fields.map((field) => base.fields.indexOf(field))
  const logsAll = fields.length === base.fields.length
  const nothing = noValues(fields.length)
  const logged = (values: ChangeValues | null): ChangeValues =>
    values === null ? nothing : logsAll ? values : positions.map((position) => values[position])
  const changes: DeltaChange[] = []
  for (const { original, current, recordId } of rows) {
    if (recordId === undefined) continue
    const [oldValues, newValues] = [logged(original), logged(current)]
    const isChange =
      original && current
        ? newValues.some((value, at) => !sameValue(value, oldValues[at]))
        : original !== current
    if (!isChange) continue
    const type = !original ? 'insert' : !current ? 'delete' : 'update'
    changes.push({ type, recordId, status: 'pending', message: '', oldValues, newValues })
  }
  const keyFields = fields.filter((field) => field.inPrimaryKey).map((field) => field.name)
  return { name: base.name, fields, keyFields, changes }
}
