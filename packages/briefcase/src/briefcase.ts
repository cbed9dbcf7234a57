import { DataTable, type AnyDataTable, type RowInput } from '@valise/datatable'
import {
  adoptSnapshots,
  checkFillable,
  descriptionOf,
  markSaved,
  restoreTable,
  snapshotTable,
  whileBusy,
  type TableSnapshot,
} from '@valise/datatable/internal'
import { ValiseError, type AnyRow } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'
import { inStorage } from './briefcase-errors.js'
import { installRules, loadRules } from './install-rules.js'
import { checkProperties, checkText, mergeProperties } from './properties.js'
import { loadTogether, type Edition } from './stores/edition.js'

/** Where `tableNamed` and `fillTables` take a table from. */
export interface FillOptions {
  /** Reads what storage has now, in place of a table that was added or read earlier. */
  readonly reloadData?: boolean
}

/**
 * Keeps tables, with their pending changes, and an application's own properties. It holds on to
 * the tables that it is given, and nothing reaches storage until `writeBriefcase`.
 */
export abstract class Briefcase {
  /** The path of the file or folder, or the name of the database. */
  readonly fileName: string
  /** Text to keep beside the tables. Names that start with `valise.` are reserved. */
  readonly properties: Map<string, string>

  #edition: Edition
  readonly #held = new Map<string, DataTable>()
  readonly #removed = new Set<string>()
  #queue: Promise<unknown> = Promise.resolve()

  protected constructor(fileName: string, edition: Edition) {
    this.fileName = fileName
    this.properties = new Map(edition.properties)
    this.#edition = edition
  }

  /** The stored tables in their order, then those added since. */
  get tableNames(): string[] {
    const names = new Set([...this.#edition.tables.keys(), ...this.#held.keys()])
    return [...names].filter((name) => !this.#removed.has(name))
  }

  get count(): number {
    return this.tableNames.length
  }

  /** Holds the table, in place of any with its name. Each save stores it as it then stands. */
  addTable(table: AnyDataTable): void {
    this.addTables([table])
  }

  addTables(tables: Iterable<AnyDataTable>): void {
    const added = [...tables]
    for (const table of added) checkText('table name', checkTable(table).name)
    for (const table of added) {
      this.#held.set(table.name, table)
      this.#removed.delete(table.name)
    }
  }

  /** Has the next save drop a table, pending changes and all. Says whether there was one. */
  removeTable(name: string): boolean {
    if (!this.tableNames.includes(name)) return false
    this.#held.delete(name)
    this.#removed.add(name)
    return true
  }

  /** A copy of a table. Edits to the copy are saved only if it is passed to `addTable`. */
  async tableNamed<Row extends object = AnyRow, NewRow = RowInput<Row>>(
    name: string,
    options?: FillOptions,
  ): Promise<DataTable<Row, NewRow>> {
    const table = new DataTable<Row, NewRow>({ name })
    await this.fillTable(table, options)
    return table
  }

  /**
   * Gives a table the fields, rows and changes that the briefcase has under its name. Rejects with
   * `pending-changes` if it has some of its own.
   */
  fillTable(table: AnyDataTable, options?: FillOptions): Promise<void> {
    return this.fillTables([table], options)
  }

  /** Like `fillTable`. The tables all come from one save, and none is filled if one is refused. */
  async fillTables(tables: Iterable<AnyDataTable>, options: FillOptions = {}): Promise<void> {
    await this.doFill([...tables].map(checkTable), options)
  }

  /** Does the reading for `tableNamed`, `fillTable` and `fillTables`. */
  protected doFill(tables: readonly DataTable[], { reloadData }: FillOptions): Promise<void> {
    return this.#inTurn(async () => {
      const copies = new Map<string, TableSnapshot>()
      for (const table of reloadData ? [] : tables) {
        const held = this.#held.get(table.name)
        if (this.#removed.has(table.name)) throw this.#unknown(table.name)
        if (held && held !== table) copies.set(table.name, snapshotTable(held))
      }
      const names = tables.map(({ name }) => name).filter((name) => !copies.has(name))
      const from = reloadData ? await this.#edition.latest() : this.#edition
      const { snapshots } = await loadTogether(this.fileName, from, () => names)
      const fills = tables.map((table) => {
        const snapshot = copies.get(table.name) ?? snapshots.get(table.name)
        if (!snapshot) throw this.#unknown(table.name)
        return { table, snapshot }
      })
      await loadRules(fills.map(({ snapshot }) => descriptionOf(snapshot)))
      tables.forEach(checkFillable)
      for (const { table, snapshot } of fills) restoreTable(snapshot, table)
      installRules(tables)
    })
  }

  /**
   * Saves the properties and the held tables, all or nothing, and resolves when storage has flushed
   * them. Calls take turns, and each saves what there is when its turn comes. Rejects with
   * `stale-briefcase` if someone else has saved since this briefcase was opened or last saved.
   */
  writeBriefcase(): Promise<void> {
    return this.#inTurn(async () => {
      const properties = checkProperties(this.properties)
      const held = [...this.#held.values()]
      const removed = [...this.#removed]
      const tables = new Map<string, TableSnapshot | undefined>()
      for (const name of this.tableNames) tables.set(name, undefined)
      whileBusy(held, () => held.forEach((table) => tables.set(table.name, snapshotTable(table))))

      this.#edition = await this.#edition.save({ properties, tables })
      for (const name of removed) this.#removed.delete(name)
      for (const table of held) markSaved(table, tables.get(table.name)!)
    })
  }

  /** @internal The very table that was added under the name. */
  heldTable(name: string): DataTable | undefined {
    return this.#held.get(name)
  }

  /**
   * @internal Takes in what other writers have saved, under whatever is unsaved here, so that the
   * next save is not stale. Says whether there was anything.
   */
  catchUp(): Promise<boolean> {
    return this.#inTurn(async () => {
      const before = this.#edition
      const latest = await before.latest()
      if (latest === before) return false
      const { edition, snapshots } = await loadTogether(this.fileName, latest, ({ tables }) =>
        [...this.#held.keys()].filter(
          (name) => tables.get(name)?.version !== before.tables.get(name)?.version,
        ),
      )
      await loadRules([...snapshots.values()].map(descriptionOf))
      const held = [...this.#held.values()].filter(({ name }) => snapshots.has(name))
      adoptSnapshots(held.map((table) => [table, snapshots.get(table.name)!]))
      installRules(held)
      mergeProperties(this.properties, before.properties, edition.properties)
      this.#edition = edition
      return true
    })
  }

  /** @internal Calls the handler when another writer has saved, where the storage can tell. */
  onForeignWrite(_handler: () => void): () => void {
    return () => undefined
  }

  /** @internal Runs work that only one user of the storage is to do at a time. Saves go on. */
  async exclusively<T>(work: () => Promise<T>): Promise<T> {
    return work()
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = inStorage(this.fileName, this.#queue.then(work))
    this.#queue = result.catch(() => undefined)
    return result
  }

  #unknown(table: string): ValiseError {
    const message = `Briefcase "${this.fileName}" has no saved table "${table}". Its tables are: ${this.tableNames.join(', ') || 'none'}.`
    return new ValiseError('unknown-table', message, { table })
  }
}

function checkTable(table: unknown): DataTable {
  if (table instanceof DataTable) return table
  const message = `A briefcase takes DataTables, and got ${describeValue(table)}.`
  throw new ValiseError('invalid-option', message)
}
