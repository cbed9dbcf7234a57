import { ValiseError, type Command, type Schema } from '@valise/protocol'
import type { Grants } from './access-policy.js'
import { tableRights, type TableRights } from './table-rights.js'

/** What one caller may do. What is not granted gets the same error as what does not exist. */
export class Rights {
  readonly #schema: Schema
  readonly #grants: Grants
  readonly #tables = new Map<string, TableRights | undefined>()

  constructor(schema: Schema, grants: Grants) {
    this.#schema = schema
    this.#grants = grants
  }

  findTable(name: string): TableRights | undefined {
    if (this.#tables.has(name)) return this.#tables.get(name)
    const table = this.#schema.tables.find((candidate) => candidate.name === name)
    if (!table || table.isPublic === false) return undefined
    const { tables = {} } = this.#grants
    const grant = typeof tables === 'string' ? tables : Object.hasOwn(tables, name) && tables[name]
    const rights = grant ? tableRights(table, grant) : undefined
    this.#tables.set(name, rights)
    return rights
  }

  /** Throws `unknown-table`. */
  table(name: string): TableRights {
    const rights = this.findTable(name)
    if (rights) return rights
    const message = `There is no table "${name}" that you may use. The schema lists those that you may.`
    throw new ValiseError('unknown-table', message, { table: name })
  }

  get tables(): TableRights[] {
    return this.#schema.tables.flatMap(({ name }) => this.findTable(name) ?? [])
  }

  /** Throws `unknown-command`. */
  command(name: string): Command {
    const command = this.commands.find((candidate) => candidate.name === name)
    if (command) return command
    const message = `There is no command "${name}" that you may run. The schema lists those that you may.`
    throw new ValiseError('unknown-command', message)
  }

  get commands(): Command[] {
    const { commands } = this.#grants
    const granted = (name: string): boolean =>
      commands === 'all' || (Array.isArray(commands) && commands.includes(name))
    return (this.#schema.commands ?? []).filter(
      ({ name, isPublic }) => isPublic !== false && granted(name),
    )
  }
}
