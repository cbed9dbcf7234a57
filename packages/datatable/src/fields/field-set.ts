import { ValiseError, type Field, type Value } from '@valise/protocol'
import {
  checkFields,
  compositeKey,
  fieldPosition,
  isAutoIncrement,
  isLogged,
  valueKey,
  type ValueKey,
} from '@valise/protocol/internal'
import type { DataTableRow } from '../data-table-row.js'
import type { Cells } from '../store/row-record.js'
import type { TableCore } from '../table-core.js'

/**
 * - `real`: a column of the server's table.
 * - `internal`: kept in the table and its briefcase, and never sent.
 * - `calculated`, `lookup`: worked out when read.
 */
export type FieldKind = 'real' | 'internal' | 'calculated' | 'lookup'

/** A field as a table has it, with where its values come from. */
export interface TableField extends Field {
  readonly kind: FieldKind
}

/** A field whose value is worked out, not stored. */
export interface DerivedField {
  readonly field: TableField
  valueIn(row: DataTableRow): Value
  readonly lookup?: {
    readonly sourceField: string
    readonly table: TableCore
    readonly keyField: string
    readonly resultField: string
  }
}

/** A table's fields by name and position: the stored ones first, then the derived. */
export class FieldSet {
  readonly all: readonly TableField[]
  readonly real: readonly Field[]
  readonly logged: readonly Field[]
  readonly keys: readonly Field[]
  readonly loggedPositions: readonly number[]
  readonly keyPositions: readonly number[]
  readonly autoIncrementPositions: readonly number[]
  readonly #positions: ReadonlyMap<string, number>

  constructor(
    readonly table: string,
    readonly stored: readonly Field[],
    readonly internalNames: readonly string[] = [],
    readonly derived: readonly DerivedField[] = [],
  ) {
    const isReal = (field: Field): boolean => !internalNames.includes(field.name)
    const positionsOf = (test: (field: Field) => unknown): number[] =>
      stored.flatMap((field, position) => (test(field) ? [position] : []))
    this.all = Object.freeze([
      ...stored.map((field): TableField => ({
        ...field,
        kind: isReal(field) ? 'real' : 'internal',
      })),
      ...derived.map(({ field }) => field),
    ])
    checkFields(table, this.all)
    this.real = stored.every(isReal) ? stored : stored.filter(isReal)
    this.logged = stored.filter(isLogged)
    this.keys = stored.filter((field) => field.inPrimaryKey)
    this.loggedPositions = positionsOf(isLogged)
    this.keyPositions = positionsOf((field) => field.inPrimaryKey)
    this.autoIncrementPositions = positionsOf(isAutoIncrement)
    this.#positions = new Map(this.all.map((field, position) => [field.name, position]))
  }

  /** Throws `unknown-field`. */
  position(name: string): number {
    return this.#positions.get(name) ?? fieldPosition(this.table, this.all, name)
  }

  has(name: string): boolean {
    return this.#positions.has(name)
  }

  /** Throws `out-of-range`. */
  at(position: number): TableField {
    const field = this.all[position]
    if (field) return field
    const message = `Table "${this.table}" has ${this.all.length} fields, and none at position ${position}.`
    throw new ValiseError('out-of-range', message, { table: this.table })
  }

  /** The positions that tell rows apart: the primary key's, or with no key all the logged ones. */
  get identityPositions(): readonly number[] {
    return this.keyPositions.length > 0 ? this.keyPositions : this.loggedPositions
  }

  /** A function from a row's cells to the key of those at these positions. */
  keyOf(positions: readonly number[] = this.identityPositions): (cells: Cells) => ValueKey {
    const fields = positions.map((position) => this.stored[position]!)
    if (fields.length === 1) return (cells) => valueKey(fields[0]!, cells[positions[0]!] ?? null)
    return (cells) =>
      compositeKey(
        fields,
        positions.map((position) => cells[position] ?? null),
      )
  }
}
