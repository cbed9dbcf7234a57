import { readdir, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { damaged } from '../../briefcase-errors.js'
import { hasCode, unlessMissing } from '../../disk/files.js'
import { readManifest, type Manifest, type TableEntry } from './manifest.js'
import { isOwnFile, type TableFiles } from './table-files.js'

export const MANIFEST = 'Properties.plist'

/** What a folder holds. If no manifest of ours says so, that is the tables of all its files. */
export async function readFolder(folder: string, files: TableFiles): Promise<Manifest> {
  // A manifest is written before any table's file, so one is there to read if this lists any.
  const names = await unlessMissing(readdir(folder)).catch((error: unknown) => {
    if (!hasCode(error, 'ENOTDIR')) throw error
    throw damaged(folder, 'it is not a folder; a single file takes a FileBriefcase', error)
  })
  const path = join(folder, MANIFEST)
  const bytes = await unlessMissing(readFile(path))
  const { properties, tables } = bytes ? readManifest(path, bytes) : { properties: new Map() }
  if (tables) return { properties, tables }
  if (names?.some(isOwnFile)) {
    throw damaged(folder, `its ${MANIFEST}, which lists its tables, is missing or was replaced`)
  }

  const found = new Map<string, TableEntry>()
  // Hidden files include other writers' claims, and the metadata that macOS keeps beside a file.
  for (const file of (names ?? []).filter((name) => !name.startsWith('.')).sort()) {
    for (const entry of await files.survey(file)) {
      const twin = found.get(entry.name)
      if (twin) throw damaged(folder, `table "${entry.name}" is in both ${twin.file} and ${file}`)
      found.set(entry.name, entry)
    }
  }
  return { properties, tables: [...found.values()] }
}
