import type { DataTable, DataTableRow } from '@valise/datatable'
import type { RowHooks, TableCore, TableDescription } from '@valise/datatable/internal'
import { ValiseError } from '@valise/protocol'
import type { RowEvent, TableRules } from '@valise/rules'

type Scripts = NonNullable<TableDescription['rules']>

let engine: { readonly TableRules: typeof TableRules } | undefined
let failure: unknown

/**
 * Loads the script engine if any of the tables has rules. This is the one place that does so. It
 * never rejects: tables have to stay readable and be saved even if their rules cannot be had.
 */
export async function loadRules(descriptions: readonly TableDescription[]): Promise<void> {
  if (engine || !descriptions.some(({ rules }) => rules?.length)) return
  try {
    engine = await import('@valise/rules')
  } catch (error) {
    failure = error
  }
}

/** Has each table run the rules that its description now holds. Call `loadRules` first. */
export function installRules(tables: readonly DataTable[]): void {
  for (const { core } of tables) {
    const { rules = [] } = core.origin.description
    const installed = core.hooks instanceof ScriptHooks ? core.hooks.scripts : []
    if (JSON.stringify(rules) === JSON.stringify(installed)) continue
    core.hooks = rules.length > 0 ? new ScriptHooks(core, rules) : undefined
  }
}

class ScriptHooks implements RowHooks {
  readonly scripts: Scripts
  readonly #core: TableCore
  #rules: TableRules | undefined

  constructor(core: TableCore, scripts: Scripts) {
    this.#core = core
    this.scripts = scripts
  }

  onNewRow(row: DataTableRow): void {
    this.#run('onNewRow', row)
  }

  beforePost(row: DataTableRow): void {
    this.#run('beforePost', row)
  }

  beforeDelete(row: DataTableRow): void {
    this.#run('beforeDelete', row)
  }

  #run(event: RowEvent, row: DataTableRow): void {
    this.#rules ??= this.#compile()
    this.#rules.run(event, this.#core.fields.all, row)
  }

  #compile(): TableRules {
    const { scripts } = this
    const table = this.#core.name
    if (engine) return new engine.TableRules({ table, scripts })
    void loadRules([{ rules: scripts }])
    const message = `Table "${table}" has rules, and @valise/rules could not be loaded, so it cannot be edited. Try again online, and cache all of the application's scripts for use offline.`
    throw new ValiseError('rules-unavailable', message, { table, cause: failure })
  }
}
