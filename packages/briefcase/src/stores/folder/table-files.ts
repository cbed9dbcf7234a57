import { open, readFile, rm, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { crc32 } from 'node:zlib'
import { randomHex } from '@valise/protocol/internal'
import { wrongChecksum } from '../../briefcase-errors.js'
import { unlessMissing, writeDurably } from '../../disk/files.js'
import { readBriefcaseFile, writeBriefcaseFile } from '../../format/briefcase-file.js'
import { spellChecksum } from '../../format/checksum.js'
import { startsLikeBriefcase } from '../../format/file-header.js'
import type { StoredTable } from '../../format/stored-table.js'
import type { TableEntry } from './manifest.js'

/** Whether a file has a name of the kind that `TableFiles` gives. */
export function isOwnFile(name: string): boolean {
  return /^\w[\w-]*-valise-[0-9a-f]{16}\.daBriefcase$/.test(name)
}

/** The files that hold a folder's tables. */
export class TableFiles {
  readonly #folder: string
  readonly #encoding: string | undefined
  /** How each file looked when it was last known to be sound, which spares reading it again. */
  readonly #sound = new Map<string, string | undefined>()

  constructor(folder: string, encoding: string | undefined) {
    this.#folder = folder
    this.#encoding = encoding
  }

  /** The table as its file has it, or nothing if the file is gone. */
  async read(entry: TableEntry): Promise<StoredTable | undefined> {
    const bytes = await this.#checkedBytes(entry)
    if (!bytes) return undefined
    const { tables } = await readBriefcaseFile(this.#path(entry.file), bytes, this.#encoding)
    return tables.get(entry.name)
  }

  /** Whether the file is still there. Throws if it is damaged. */
  async verify(entry: TableEntry): Promise<boolean> {
    const look = await this.#look(entry.file)
    if (look !== undefined && look === this.#sound.get(entry.file)) return true
    return (await this.#checkedBytes(entry)) !== undefined
  }

  /** The tables in a file that no manifest lists. There are none if it is not a briefcase. */
  async survey(file: string): Promise<TableEntry[]> {
    const path = this.#path(file)
    if (!(await unlessMissing(stat(path)))?.isFile()) return []
    if (!/\.dabriefcase$/i.test(file) && !startsLikeBriefcase(await readStart(path))) return []
    const bytes = await readFile(path)
    const { tables } = await readBriefcaseFile(path, bytes, this.#encoding)
    const sum = checksum(bytes)
    return [...tables.keys()].map((name) => ({ name, file, checksum: sum }))
  }

  /** Writes a table durably to a file with a new name. */
  async write(name: string, table: StoredTable, mode: number | undefined): Promise<TableEntry> {
    const tables = new Map([[name, table]])
    const bytes = await writeBriefcaseFile({ properties: new Map(), tables })
    // The name is only a hint to people, so it is cut down to what every file system takes.
    const hint = name.replace(/\W+/g, '_').slice(0, 48) || '_'
    const file = `${hint}-valise-${randomHex(8)}.daBriefcase`
    const handle = await open(this.#path(file), 'wx')
    try {
      await writeDurably(handle, bytes, mode).finally(() => handle.close())
    } catch (error) {
      await this.remove([file])
      throw error
    }
    this.#sound.set(file, await this.#look(file))
    return { name, file, checksum: checksum(bytes) }
  }

  /** Deletes files that no manifest lists. One of ours that stays is left to the next save. */
  async remove(files: readonly string[]): Promise<void> {
    for (const file of files) this.#sound.delete(file)
    await Promise.allSettled(files.map((file) => rm(this.#path(file))))
  }

  async #checkedBytes({ file, checksum: expected }: TableEntry): Promise<Uint8Array | undefined> {
    const look = await this.#look(file)
    const bytes = await unlessMissing(readFile(this.#path(file)))
    if (bytes && checksum(bytes) !== expected) throw wrongChecksum(this.#path(file))
    this.#sound.set(file, look)
    return bytes
  }

  async #look(file: string): Promise<string | undefined> {
    const found = await unlessMissing(stat(this.#path(file), { bigint: true }))
    return found && [found.ino, found.size, found.mtimeNs, found.ctimeNs].join()
  }

  #path(file: string): string {
    return join(this.#folder, file)
  }
}

function checksum(bytes: Uint8Array): string {
  return spellChecksum(crc32(bytes))
}

async function readStart(path: string): Promise<Uint8Array> {
  const file = await open(path)
  return (await file.read(new Uint8Array(16), 0, 16, 0).finally(() => file.close())).buffer
}
