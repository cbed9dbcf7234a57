import {
  parseWhere,
  ValiseError,
  type Delta,
  type Field,
  type Schema,
  type TableSchema,
  type Value,
  type Where,
} from '@valise/protocol'
import { describeValue, fieldPosition, tableNamed } from '@valise/protocol/internal'
import { HostObject, type ScriptBudget } from '@valise/script'
import { toScriptValue } from '../values/script-values.js'
import { ChangeQueue } from './change-queue.js'

export interface SelectedRows {
  readonly fields: readonly Field[]
  readonly rows: readonly (readonly Value[])[]
}

export interface Select {
  readonly parameters: Readonly<Record<string, unknown>>
  /** Rows beyond this many need not be read. */
  readonly limit: number
}

/** A request's transaction, as `lda` uses it. */
export interface RuleDatabase {
  readonly schema: Schema
  selectSql(text: string, select: Select): Promise<SelectedRows>
  selectWhere(
    table: TableSchema,
    select: Select & { readonly fields: readonly Field[]; readonly where?: Where },
  ): Promise<SelectedRows>
  applyDeltas(deltas: readonly Delta[]): Promise<Delta[]>
}

/** The `lda` of one call of a handler. */
export class LocalDataAdapter {
  readonly #database: RuleDatabase
  readonly #budget: ScriptBudget
  readonly #queue = new ChangeQueue()
  #breakage: { readonly error: unknown } | undefined
  #working: Promise<unknown> | undefined

  constructor(database: RuleDatabase, budget: ScriptBudget) {
    this.#database = database
    this.#budget = budget
  }

  /** The global, which scripts may keep, and which stands for the running handler's adapter. */
  static object(current: () => LocalDataAdapter): HostObject {
    const use = (): LocalDataAdapter => {
      const lda = current()
      lda.#budget.charge('lda')
      return lda
    }
    const members = {
      insert: (table: unknown, data: unknown) => use().#insert(table, data),
      update: (table: unknown, before: unknown, after: unknown) =>
        use().#update(table, before, after),
      remove: (table: unknown, key: unknown) => use().#remove(table, key),
      discardChanges: () => use().#queue.discard(),
      applyChanges: async () => use().applyChanges(),
      selectSQL: async (text: unknown, parameters: unknown) => use().#selectSql(text, parameters),
      selectWhere: async (table: unknown, fields: unknown, where: unknown, parameters: unknown) =>
        use().#selectWhere(table, fields, where, parameters),
    }
    return HostObject.of(members, { className: 'LocalDataAdapter' })
  }

  get hasChanges(): boolean {
    return !this.#queue.isEmpty
  }

  applyChanges(): Promise<void> {
    return this.#track(this.#queue.apply((deltas) => this.#database.applyDeltas(deltas)))
  }

  /** A script that runs out of time leaves its last call running, on the request's connection. */
  async settled(): Promise<void> {
    await this.#working?.catch(() => {})
  }

  /** An error of the database leaves the transaction unusable, so catching it does not undo it. */
  throwIfBroken(unless?: unknown): void {
    if (this.#breakage && this.#breakage.error !== unless) throw this.#breakage.error
  }

  #track<Result>(work: Promise<Result>): Promise<Result> {
    return (this.#working = work.catch((error: unknown) => {
      if (!(error instanceof ValiseError)) this.#breakage ??= { error }
      throw error
    }))
  }

  #table(name: unknown): TableSchema {
    return tableNamed(this.#database.schema, text(name, "a table's name"))
  }

  #insert(name: unknown, data: unknown): HostObject {
    return this.#queue.insert(this.#table(name), named(data))
  }

  #update(name: unknown, before: unknown, after: unknown): HostObject {
    return this.#queue.update(this.#table(name), named(before), named(after))
  }

  #remove(name: unknown, key: unknown): void {
    const table = this.#table(name)
    const isRow = typeof key === 'object' && !Array.isArray(key) && !(key instanceof Date)
    this.#queue.remove(table, isRow ? named(key) : keyOf(table, [key].flat()))
  }

  #selectSql(statement: unknown, parameters: unknown): Promise<object[]> {
    return this.#rows(this.#database.selectSql(text(statement, 'SQL'), this.#select(parameters)))
  }

  #selectWhere(
    name: unknown,
    names: unknown,
    condition: unknown,
    parameters: unknown,
  ): Promise<object[]> {
    const table = this.#table(name)
    const chosen = [names ?? []].flat().map((each) => {
      return table.fields[fieldPosition(table.name, table.fields, text(each, "a field's name"))]!
    })
    const fields = chosen.length > 0 ? [...new Set(chosen)] : table.fields
    const where = condition == null ? undefined : parseWhere(condition)
    return this.#rows(
      this.#database.selectWhere(table, { ...this.#select(parameters), fields, where }),
    )
  }

  #select(parameters: unknown): Select {
    const limit = this.#budget.limits.quotas.ldaRows! + 1
    return { parameters: Object.fromEntries(named(parameters ?? {})), limit }
  }

  async #rows(selecting: Promise<SelectedRows>): Promise<object[]> {
    const { fields, rows } = await this.#track(selecting)
    this.#budget.charge('ldaRows', rows.length)
    return rows.map((row) =>
      Object.fromEntries(fields.map((field, at) => [field.name, toScriptValue(field, row[at])])),
    )
  }
}

function text(given: unknown, what: string): string {
  if (typeof given === 'string') return given
  throw new ValiseError('invalid-value', `lda takes ${what} as text, not ${describeValue(given)}.`)
}

/** A key's values, given in the order of the table's fields. */
function keyOf(table: TableSchema, values: readonly unknown[]): Map<string, unknown> {
  const names = table.fields.filter((field) => field.inPrimaryKey).map((field) => field.name)
  if (values.length === names.length) return new Map(names.map((name, at) => [name, values[at]]))
  const message = `lda.remove removes one row, and takes one value for each field of the key of "${table.name}" (${names.join(', ')}). It was given ${values.length}.`
  throw new ValiseError('invalid-value', message)
}

/** The members of a script's object, or of a live one such as a row. */
function named(given: unknown): Map<string, unknown> {
  if (given instanceof HostObject) {
    return new Map([...given.names()].map((name) => [name, given.get(name)]))
  }
  if (typeof given === 'object' && given && !Array.isArray(given)) {
    return new Map(Object.entries(given))
  }
  const message = `lda takes an object of names and values, not ${describeValue(given)}.`
  throw new ValiseError('invalid-value', message)
}
