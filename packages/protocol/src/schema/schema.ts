import { ValiseError } from '../errors/valise-error.js'
import type { DataType } from '../values/data-type.js'
import type { Field } from './field.js'

/** What a service offers, as plain data that survives `JSON.stringify`. */
export interface Schema {
  readonly tables: readonly TableSchema[]
  readonly relationships?: readonly Relationship[]
  readonly commands?: readonly Command[]
  /** An explicit order for applying changes, in place of the one their dependencies give. */
  readonly updateRules?: readonly UpdateRule[]
  readonly rules?: Rules
}

/** A table that a service offers, and where its rows come from. */
export interface TableSchema {
  readonly name: string
  readonly fields: readonly Field[]
  readonly description?: string
  /** The database table or view that is read and written. By default, the one called `name`. */
  readonly source?: { readonly schema?: string; readonly table: string }
  /** A SELECT to read in place of `source`. It may use `:parameters` and `{WHERE}`. */
  readonly sql?: string
  readonly parameters?: readonly Parameter[]
  /** Sets of fields that are unique, besides the primary key. They help to order changes. */
  readonly uniqueKeys?: readonly (readonly string[])[]
  readonly readOnly?: boolean
  /** Why the table is read-only, for the error that a change to it gets. */
  readonly readOnlyReason?: string
  /** `false` hides the table from clients; handlers and rules can still use it. */
  readonly isPublic?: boolean
  /** Commands to run in place of generated SQL. */
  readonly insertCommandName?: string
  readonly updateCommandName?: string
  readonly deleteCommandName?: string
  readonly rules?: Rules
}

/** A foreign key: each detail row's `detailFields` hold the `masterFields` of its master row. */
export interface Relationship {
  readonly name: string
  readonly masterTable: string
  readonly masterFields: readonly string[]
  readonly detailTable: string
  readonly detailFields: readonly string[]
}

/** A `:name` in the SQL of a table or a command. */
export interface Parameter {
  readonly name: string
  readonly dataType: DataType
  readonly databaseType?: string
  /** `input` by default. An output is read from the column of that name in the first row. */
  readonly direction?: 'input' | 'output' | 'inputOutput'
}

/** A named statement with `:parameters`. */
export interface Command {
  readonly name: string
  /** Missing in the schema that a client sees. */
  readonly sql?: string
  readonly parameters?: readonly Parameter[]
  readonly description?: string
  /** `false` keeps clients from calling it; a table can still name it as its delta command. */
  readonly isPublic?: boolean
  readonly rules?: Rules
}

/** One step of an explicit order: some kinds of change to one table. */
export interface UpdateRule {
  readonly name?: string
  readonly table: string
  readonly changeTypes: readonly ('insert' | 'update' | 'delete')[]
  /** `halt` by default. A change that fails is reported to the client in every case. */
  readonly onFailure?: 'halt' | 'logAndContinue' | 'continue'
}

/** The sources of business-rule scripts. */
export interface Rules {
  /** Runs on the client, and again on the server. */
  readonly shared?: string
  /** Never leaves the server. */
  readonly server?: string
}

/** A schema's table. Throws `unknown-table`. */
export function tableNamed(schema: Schema, name: string): TableSchema {
  const table = schema.tables.find((candidate) => candidate.name === name)
  if (table) return table
  const message = `There is no table "${name}". The schema lists the tables that there are.`
  throw new ValiseError('unknown-table', message, { table: name })
}
