import {
  ValiseError,
  type ChangeType,
  type Schema,
  type TableSchema,
  type Where,
} from '@valise/protocol'
import { checkChoice, fieldPosition, isAutoIncrement } from '@valise/protocol/internal'
import { sql } from 'kysely'
import type { ProcessorInternals } from '../processor/processor-internals.js'
import { UPDATE_MODES, type UpdateMode } from '../processor/processor-options.js'
import { columnName, compileWhere } from '../sql/index.js'
import { render, type Statement } from '../statements/render.js'
import { tableSql, type TableSql } from '../statements/table-sql.js'

/** What one caller may do to one table. */
export interface WriteGrant extends Readonly<Record<ChangeType, boolean>> {
  readonly hiddenFields?: readonly string[]
  readonly readOnlyFields?: readonly string[]
  /** Binds the row before a write and the row after it. */
  readonly rowFilter?: Where
}

export const UNRESTRICTED: WriteGrant = { insert: true, update: true, delete: true }

/** A table, with all that decides how one caller's changes are written to it. */
export class TableTarget {
  readonly sql: TableSql
  readonly mode: UpdateMode
  /** The fields by which `=` finds a row. */
  readonly locators: readonly number[]
  readonly userFields: readonly number[]
  /** The fields whose values other changes may need as soon as a row is written. */
  readonly identity: readonly number[]
  readonly filter: Statement | undefined

  constructor(
    readonly table: TableSchema,
    readonly processor: ProcessorInternals,
    readonly grant: WriteGrant,
    { schema, updateMode = 'whereChanged' }: { schema: Schema; updateMode?: UpdateMode },
  ) {
    this.sql = tableSql(table)
    const mode = processor.updateMode ?? updateMode
    checkChoice('updateMode', mode, UPDATE_MODES)
    // With no key, the old values are all that can find a row.
    this.mode = this.sql.key.length === 0 && !mode.endsWith('UserDefined') ? 'whereAll' : mode
    this.locators = mode === 'whereUserDefined' ? [] : this.sql.key
    this.userFields = this.positionsOf(processor.userUpdateFields)
    if (mode === 'whereUserDefined' && this.userFields.length === 0) {
      const message = `The processor of "${table.name}" finds rows by its userUpdateFields, and has none. Set them, or choose another updateMode.`
      throw new ValiseError('invalid-option', message, { table: table.name })
    }
    const referenced = (schema.relationships ?? []).flatMap((relationship) =>
      relationship.masterTable === table.name ? relationship.masterFields : [],
    )
    this.identity = this.sql.target.positions.filter((at) => {
      const field = table.fields[at]!
      return field.inPrimaryKey || isAutoIncrement(field) || referenced.includes(field.name)
    })
    this.filter =
      grant.rowFilter &&
      render(
        sql`${compileWhere(grant.rowFilter, {
          table: table.name,
          fields: table.fields,
          column: (field) => sql.id('t', columnName(field)),
        })}`,
      )
  }

  positionOf(field: string): number {
    return fieldPosition(this.table.name, this.table.fields, field)
  }

  positionsOf(fields: readonly string[]): number[] {
    return fields.map((field) => this.positionOf(field))
  }

  hides(field: string): boolean {
    return this.grant.hiddenFields?.includes(field) === true
  }
}
