import type { TableSnapshot } from '@valise/datatable/internal'
import { sameOverlay, storeTable, type StoredTable } from '../format/stored-table.js'

export interface CachedTable {
  /** Names the stored rows. */
  readonly rows: string
  /** Names the stored rows and their overlay together. */
  readonly version: string
  readonly table: StoredTable
}

/** The tables last read or written, by which a store knows that it need not move their rows again. */
export class TableCache {
  readonly #tables = new Map<string, CachedTable>()

  /** The table, if it stands on the given stored rows. */
  get(name: string, rows: string): CachedTable | undefined {
    const cached = this.#tables.get(name)
    return cached?.rows === rows ? cached : undefined
  }

  set(name: string, cached: CachedTable): void {
    this.#tables.set(name, cached)
  }

  keepOnly(names: { has(name: string): boolean }): void {
    for (const name of this.#tables.keys()) if (!names.has(name)) this.#tables.delete(name)
  }

  /** The snapshot as an overlay on the given stored rows, unless it has another base by now. */
  advance(
    snapshot: TableSnapshot,
    rows: string,
    version: string,
  ): { table: StoredTable; changed: boolean } | undefined {
    const cached = this.get(snapshot.base.name, rows)
    if (cached?.table.footing.base !== snapshot.base) return undefined
    const known = cached.table
    const table = known.snapshot === snapshot ? known : storeTable(snapshot, known.footing)
    const isSame = cached.version === version && (table === known || sameOverlay(table, known))
    return { table, changed: !isSame }
  }
}
