import type { TableSnapshot } from '@valise/datatable/internal'
import type { Dataset } from '@valise/protocol'
import { sameValue } from '@valise/protocol/internal'
import { stale } from '../../briefcase-errors.js'
import { readBriefcaseFile, writeBriefcaseFile } from '../../format/briefcase-file.js'
import type { FileContents } from '../../format/briefcase-file.js'
import { foldOriginals } from '../../format/footing.js'
import { recoverTable, sameOverlay, storeTable } from '../../format/stored-table.js'
import type { StoredTable } from '../../format/stored-table.js'
import type { Draft, Edition } from '../edition.js'

/** Somewhere that keeps one run of bytes. `undefined` stands for none at all. */
export interface ByteStore {
  readonly place: string
  readonly encoding: string | undefined
  /** The bytes that are there now: `known` itself if they are the same. */
  read(known: Uint8Array | undefined): Promise<Uint8Array | undefined>
  /** Stores `bytes` durably, unless `check` throws. No other write comes between the two. */
  write(bytes: Uint8Array, check: () => Promise<void>): Promise<void>
}

const NOTHING: FileContents = { properties: new Map(), tables: new Map() }

/** An edition of a briefcase whose tables and properties are all in one file. */
export class SingleEdition implements Edition {
  readonly properties: ReadonlyMap<string, string>
  readonly tables: ReadonlyMap<string, { readonly version: StoredTable }>
  readonly #store: ByteStore
  readonly #bytes: Uint8Array | undefined

  /** By default, the edition of a store that has no bytes yet. */
  constructor(store: ByteStore, bytes?: Uint8Array, { properties, tables } = NOTHING) {
    this.#store = store
    this.#bytes = bytes
    this.properties = properties
    this.tables = new Map([...tables].map(([name, version]) => [name, { version }]))
  }

  async load(name: string): Promise<TableSnapshot | undefined> {
    return this.tables.get(name)?.version.snapshot
  }

  async latest(): Promise<SingleEdition> {
    const store = this.#store
    const bytes = await store.read(this.#bytes)
    if (bytes === this.#bytes) return this
    if (!bytes) return new SingleEdition(store)
    const contents = await readBriefcaseFile(store.place, bytes, store.encoding)
    const tables = new Map<string, StoredTable>()
    for (const [name, table] of contents.tables) {
      tables.set(name, sharing(this.tables.get(name)?.version, table))
    }
    return new SingleEdition(store, bytes, { ...contents, tables })
  }

  async save({ properties, tables: wanted }: Draft): Promise<SingleEdition> {
    const tables = new Map<string, StoredTable>()
    for (const [name, held] of wanted) {
      const kept = this.tables.get(name)?.version
      const snapshot = held ?? kept!.snapshot
      tables.set(
        name,
        snapshot === kept?.snapshot ? kept : storeTable(snapshot, foldOriginals(snapshot)),
      )
    }
    const bytes = await writeBriefcaseFile({ properties, tables })
    await this.#store.write(bytes, async () => {
      if ((await this.latest()) !== this) throw stale(this.#store.place)
    })
    return new SingleEdition(this.#store, bytes, { properties, tables })
  }
}

/** The table that was read, in the objects of the one that was known wherever they are equal. */
function sharing(known: StoredTable | undefined, read: StoredTable): StoredTable {
  if (!known || !sameDataset(known.footing.stored, read.footing.stored)) return read
  return sameOverlay(known, read) ? known : recoverTable(known.footing.stored, read.overlay)
}

function sameDataset(a: Dataset, b: Dataset): boolean {
  const describe = ({ fields }: Dataset) =>
    JSON.stringify(fields.map((field) => Object.entries(field).sort()))
  if (a.rowCount !== b.rowCount || describe(a) !== describe(b)) return false
  return a.columns.every((column, position) => {
    const other = b.columns[position]!
    for (let row = 0; row < a.rowCount; row++) {
      if (!sameValue(column.get(row), other.get(row))) return false
    }
    return true
  })
}
