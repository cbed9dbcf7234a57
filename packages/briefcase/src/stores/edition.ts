import type { TableSnapshot } from '@valise/datatable/internal'
import { missingTable } from '../briefcase-errors.js'

/**
 * What a briefcase's storage held at one moment. This is all that a kind of storage has to provide:
 * `Briefcase` does the rest, and never has two calls under way at once.
 */
export interface Edition {
  readonly properties: ReadonlyMap<string, string>
  /** The tables, in order. A `version` is `===` in two editions only if the table is the same. */
  readonly tables: ReadonlyMap<string, { readonly version: unknown }>
  /** Reads one of `tables`. Gives nothing if storage no longer has that version of it. */
  load(name: string): Promise<TableSnapshot | undefined>
  /** What storage holds now, which is this very object if nobody has saved since. */
  latest(): Promise<Edition>
  /** Stores all of the draft durably, or none of it. Throws unless this edition is the latest. */
  save(draft: Draft): Promise<Edition>
}

/** The whole of what a briefcase is to hold. */
export interface Draft {
  readonly properties: ReadonlyMap<string, string>
  /** The tables, in order. One with no snapshot stays as it is stored. */
  readonly tables: ReadonlyMap<string, TableSnapshot | undefined>
}

/**
 * Reads the named tables that an edition has. If another writer has replaced one of them meanwhile,
 * it starts again from the latest edition, so that the tables always come from one save.
 */
export async function loadTogether(
  place: string,
  edition: Edition,
  namesIn: (edition: Edition) => readonly string[],
): Promise<{ edition: Edition; snapshots: Map<string, TableSnapshot> }> {
  const snapshots = new Map<string, TableSnapshot>()
  for (const name of namesIn(edition).filter((name) => edition.tables.has(name))) {
    const snapshot = await edition.load(name)
    if (!snapshot) {
      const latest = await edition.latest()
      if (latest === edition) throw missingTable(place, name)
      return loadTogether(place, latest, namesIn)
    }
    snapshots.set(name, snapshot)
  }
  return { edition, snapshots }
}
