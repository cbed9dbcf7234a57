import type { AnyRow } from '@valise/protocol'
import type { DataTable } from '../data-table.js'
import type { FieldName } from '../row-types.js'
import type { TableCore } from '../table-core.js'
import type { DerivedField } from './field-set.js'

/** A field that shows a value of the row in another table that this row points at. */
export interface LookupFieldOptions<
  Row extends object,
  Name extends string,
  Other extends object,
  Result extends FieldName<Other>,
> {
  readonly name: Name
  /** This table's field that holds the key to look up. */
  readonly sourceField: FieldName<Row>
  readonly lookupTable: DataTable<Other, never>
  readonly lookupKeyField: FieldName<Other>
  readonly lookupResultField: Result
  readonly displayLabel?: string
}

/** A field that shows a value of the row that `sourceField` points at, or NULL if there is none. */
export function lookupField(
  core: TableCore,
  options: LookupFieldOptions<AnyRow, string, AnyRow, string>,
): DerivedField {
  const {
    sourceField,
    lookupTable,
    lookupKeyField: keyField,
    lookupResultField: resultField,
    ...definition
  } = options
  const table = lookupTable.core
  core.fields.position(sourceField)
  const { dataType, databaseType, scale, enumValues } = table.fields.at(
    table.fields.position(resultField),
  )
  const index = table.indexes.forLookup(keyField)
  return {
    field: {
      dataType,
      databaseType,
      scale,
      enumValues,
      ...definition,
      kind: 'lookup',
      readOnly: true,
      logChanges: false,
    },
    lookup: { sourceField, table, keyField, resultField },
    valueIn(row) {
      const position = core.fields.position(sourceField)
      const key = core.valueOf(row, position)
      const slot = key === null ? undefined : index.slotWith(core.fields.at(position), key)
      return slot === undefined ? null : table.postedValue(slot, table.fields.position(resultField))
    },
  }
}
