import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { TableSnapshot } from '@valise/datatable/internal'
import { missingTable, stale } from '../../briefcase-errors.js'
import { flushFolder } from '../../disk/files.js'
import { replaceFile, type Turn } from '../../disk/replace-file.js'
import { fromUtf8, toUtf8 } from '../../format/bytes.js'
import { foldOriginals } from '../../format/footing.js'
import { recoverTable, storeTable, type StoredTable } from '../../format/stored-table.js'
import type { Draft, Edition } from '../edition.js'
import { TableCache } from '../table-cache.js'
import { writeManifest, type Manifest, type TableEntry } from './manifest.js'
import { MANIFEST, readFolder } from './read-folder.js'
import { isOwnFile, TableFiles } from './table-files.js'

/** A smaller table is rewritten at every change, as that takes hardly longer than the flush. */
const LARGE_TABLE_ROWS = 5000
/** Every save rewrites the manifest, so an overlay that outgrows this goes back into its file. */
const OVERLAY_BYTES_PER_ROW = 16

interface Folder {
  readonly path: string
  readonly files: TableFiles
  readonly cache: TableCache
}

/** An edition of a folder: a manifest, which is replaced atomically, and the files that it lists. */
export class FolderEdition implements Edition {
  readonly properties: ReadonlyMap<string, string>
  readonly tables: ReadonlyMap<string, { readonly entry: TableEntry; readonly version: string }>
  readonly #folder: Folder
  readonly #bytes: Buffer

  private constructor(folder: Folder, manifest: Manifest) {
    this.#folder = folder
    this.#bytes = Buffer.from(writeManifest(manifest))
    this.properties = manifest.properties
    this.tables = new Map(
      manifest.tables.map((entry) => [entry.name, { entry, version: versionOf(entry) }]),
    )
  }

  static async open(path: string, encoding: string | undefined): Promise<FolderEdition> {
    const folder = { path, files: new TableFiles(path, encoding), cache: new TableCache() }
    return new FolderEdition(folder, await readFolder(path, folder.files))
  }

  async load(name: string): Promise<TableSnapshot | undefined> {
    const { files, cache } = this.#folder
    const { entry, version } = this.tables.get(name)!
    const known = cache.get(name, rowsOf(entry))
    const reusable = known && (known.version === version || entry.overlay !== undefined)
    let table = reusable && (await files.verify(entry)) ? known.table : await files.read(entry)
    if (!table) return undefined
    if (entry.overlay !== undefined && known?.version !== version) {
      table = recoverTable(table.footing.stored, toUtf8(entry.overlay))
    }
    cache.set(name, { rows: rowsOf(entry), version, table })
    return table.snapshot
  }

  async latest(): Promise<FolderEdition> {
    if (await this.#isCommitted()) return this
    const { path, files } = this.#folder
    const edition = new FolderEdition(this.#folder, await readFolder(path, files))
    return edition.#bytes.equals(this.#bytes) ? this : edition
  }

  async save(draft: Draft): Promise<FolderEdition> {
    const { path, files, cache } = this.#folder
    // Without a manifest, the files of a save that was cut short would pass for tables.
    if (!(await this.#isCommitted())) await this.#commit(async () => this)

    const staged = new Map<TableEntry, StoredTable>()
    const next = await this.#commit(async ({ names, mode }, created) => {
      await this.#verifyFiles(draft)
      await files.remove(names.filter((file) => isOwnFile(file) && !this.#files.has(file)))
      const tables: TableEntry[] = []
      for (const [name, snapshot] of draft.tables) {
        const before = this.tables.get(name)?.entry
        const [entry, table] = snapshot ? await this.#stage(before, snapshot, mode) : [before!]
        if (table) staged.set(entry, table)
        if (entry.file !== before?.file) created.push(entry.file)
        tables.push(entry)
      }
      // The manifest must not reach the disk before the names that it lists.
      if (created.length > 0) await flushFolder(path)
      return new FolderEdition(this.#folder, { properties: draft.properties, tables })
    })

    cache.keepOnly(next.tables)
    for (const [entry, table] of staged) {
      cache.set(entry.name, { rows: rowsOf(entry), version: versionOf(entry), table })
    }
    const kept = next.#files
    await files.remove([...this.#files].filter((file) => !kept.has(file)))
    return next
  }

  /** Replaces the manifest with that of the edition that `prepare` makes, or removes its files. */
  async #commit(
    prepare: (turn: Turn, created: string[]) => Promise<FolderEdition>,
  ): Promise<FolderEdition> {
    const { path, files } = this.#folder
    let created: string[] = []
    let next!: FolderEdition
    try {
      await replaceFile(join(path, MANIFEST), async (turn) => {
        // The files of a turn that was lost are swept up like those of a killed process.
        created = []
        if ((await this.latest()) !== this) throw stale(path)
        next = await prepare(turn, created)
        return next.#bytes
      })
    } catch (error) {
      await files.remove(created)
      throw error
    }
    await flushFolder(path)
    return next
  }

  /** Damage must not be deleted or built on. A table that this save leaves alone is not read. */
  async #verifyFiles({ tables }: Draft): Promise<void> {
    for (const [name, { entry }] of this.tables) {
      if (tables.has(name) && !tables.get(name)) continue
      if (!(await this.#folder.files.verify(entry))) throw missingTable(this.#folder.path, name)
    }
  }

  /** Gives a table its entry in the next manifest, with a new file only if it needs one. */
  async #stage(
    before: TableEntry | undefined,
    snapshot: TableSnapshot,
    mode: number | undefined,
  ): Promise<[TableEntry, StoredTable]> {
    const { files, cache } = this.#folder
    const { name, rowCount } = snapshot.base
    const step = before && cache.advance(snapshot, rowsOf(before), versionOf(before))
    if (step) {
      const { table, changed } = step
      if (!changed) return [before, table]
      const isSmallStep =
        rowCount >= LARGE_TABLE_ROWS && table.overlay.length <= rowCount * OVERLAY_BYTES_PER_ROW
      if (isSmallStep) return [{ ...before, overlay: fromUtf8(table.overlay) }, table]
    }
    const table = storeTable(snapshot, foldOriginals(snapshot))
    return [await files.write(name, table, mode), table]
  }

  async #isCommitted(): Promise<boolean> {
    const bytes = await readFile(join(this.#folder.path, MANIFEST)).catch(() => undefined)
    return bytes?.equals(this.#bytes) ?? false
  }

  get #files(): Set<string> {
    return new Set([...this.tables.values()].map(({ entry }) => entry.file))
  }
}

const rowsOf = ({ file, checksum }: TableEntry): string => `${file}/${checksum}`
const versionOf = (entry: TableEntry): string => `${rowsOf(entry)}/${entry.overlay ?? ''}`
