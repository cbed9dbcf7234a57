import type { TableSnapshot } from '@valise/datatable/internal'
import { randomHex } from '@valise/protocol/internal'
import { Bin2DataStreamer } from '@valise/streamer-bin2'
import { missingTable, stale } from '../../briefcase-errors.js'
import { checksum } from '../../format/checksum.js'
import { plainFooting } from '../../format/footing.js'
import { recoverTable, storeTable, type StoredTable } from '../../format/stored-table.js'
import { streamerLimits } from '../../format/streamer-limits.js'
import type { Draft, Edition } from '../edition.js'
import { TableCache } from '../table-cache.js'
import { readContents, readPart, writeContents } from './contents-record.js'
import type { Contents, Part, TableEntry } from './contents-record.js'
import type { RecordStore } from './record-store.js'

interface Database {
  readonly store: RecordStore
  readonly cache: TableCache
  /** Tells other tabs that there is a new edition. */
  readonly announce: () => void
}

/** An edition of an IndexedDB briefcase, in which a table's rows and overlay are separate records. */
export class IndexedDbEdition implements Edition {
  readonly properties: ReadonlyMap<string, string>
  readonly tables: ReadonlyMap<string, { readonly entry: TableEntry; readonly version: string }>
  readonly #database: Database
  readonly #json: string

  private constructor(database: Database, json: string) {
    // It was just made, or has passed its checksum.
    const { properties, tables } = JSON.parse(json) as Contents
    this.#database = database
    this.#json = json
    this.properties = new Map(properties)
    this.tables = new Map(
      tables.map((entry) => [entry.name, { entry, version: entry.overlay.key }]),
    )
  }

  static async open(store: RecordStore, announce: () => void): Promise<IndexedDbEdition> {
    const json = await store.transact('readonly', (records) => readContents(store.name, records))
    return new IndexedDbEdition({ store, announce, cache: new TableCache() }, json)
  }

  async load(name: string): Promise<TableSnapshot | undefined> {
    const { store, cache } = this.#database
    const { entry, version } = this.tables.get(name)!
    const known = cache.get(name, entry.rows.key)
    if (known?.version === version) return known.table.snapshot
    const [overlay, packet] = await store.transact('readonly', async (records) => [
      await readPart(store.name, records, entry.overlay),
      known ? undefined : await readPart(store.name, records, entry.rows),
    ])
    const rows = packet
      ? await new Bin2DataStreamer(streamerLimits).readDatasetFrom(packet)
      : known?.table.footing.stored
    if (!rows || !overlay) return undefined
    const table = recoverTable(rows, overlay)
    cache.set(name, { rows: entry.rows.key, version, table })
    return table.snapshot
  }

  async latest(): Promise<IndexedDbEdition> {
    const { store } = this.#database
    const json = await store.transact('readonly', (records) => readContents(store.name, records))
    return json === this.#json ? this : new IndexedDbEdition(this.#database, json)
  }

  async save(draft: Draft): Promise<IndexedDbEdition> {
    const { cache, announce } = this.#database
    const fresh = new Map<string, Uint8Array>()
    const staged = new Map<TableEntry, StoredTable>()
    const tables: TableEntry[] = []
    for (const [name, snapshot] of draft.tables) {
      const before = this.tables.get(name)?.entry
      const [entry, table] = snapshot ? await this.#stage(before, snapshot, fresh) : [before!]
      if (table) staged.set(entry, table)
      tables.push(entry)
    }
    const contents: Contents = { properties: [...draft.properties], tables }
    const next = new IndexedDbEdition(this.#database, JSON.stringify(contents))
    await this.#commit(next, fresh)

    cache.keepOnly(next.tables)
    for (const [{ name, rows, overlay }, table] of staged) {
      cache.set(name, { rows: rows.key, version: overlay.key, table })
    }
    if (next.#json !== this.#json) announce()
    return next
  }

  /** Gives a table its next entry, and adds to `fresh` the records that it needs. */
  async #stage(
    before: TableEntry | undefined,
    snapshot: TableSnapshot,
    fresh: Map<string, Uint8Array>,
  ): Promise<[TableEntry, StoredTable]> {
    const part = (bytes: Uint8Array): Part => {
      const key = randomHex(8)
      // IndexedDB stores the whole buffer behind a view.
      fresh.set(key, bytes.length < bytes.buffer.byteLength ? bytes.slice() : bytes)
      return { key, checksum: checksum(bytes) }
    }
    const { base } = snapshot
    const step =
      before && this.#database.cache.advance(snapshot, before.rows.key, before.overlay.key)
    if (step) {
      const { table, changed } = step
      return [changed ? { ...before, overlay: part(table.overlay) } : before, table]
    }
    const table = storeTable(snapshot, plainFooting(base))
    const packet = await new Bin2DataStreamer(streamerLimits).writeDatasetPacket(base)
    return [{ name: base.name, rows: part(packet), overlay: part(table.overlay) }, table]
  }

  #commit(next: IndexedDbEdition, fresh: ReadonlyMap<string, Uint8Array>): Promise<void> {
    const { store } = this.#database
    return store.transact('readwrite', async (records) => {
      if ((await readContents(store.name, records)) !== this.#json) throw stale(store.name)
      if (next.#json === this.#json) return
      const dropped: string[] = []
      for (const [name, { entry, version }] of this.tables) {
        const after = next.tables.get(name)
        if (after?.version === version) continue
        // Damage must not be deleted. Rows that stay are only counted: to read them is a full load.
        for (const part of [entry.rows, entry.overlay]) {
          const stays = part.key === after?.entry.rows.key
          const found = await (stays
            ? records.count(part.key)
            : readPart(store.name, records, part))
          if (!found) throw missingTable(store.name, name)
          if (!stays) dropped.push(part.key)
        }
      }
      await Promise.all([
        ...dropped.map((key) => records.delete(key)),
        ...[...fresh].map(([key, bytes]) => records.add(bytes, key)),
        writeContents(records, next.#json),
      ])
    })
  }
}
