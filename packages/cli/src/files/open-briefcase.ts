import { existsSync } from 'node:fs'
import { stat } from 'node:fs/promises'
import { join } from 'node:path'
import type { Briefcase } from '@valise/briefcase'
import { FileBriefcase, FolderBriefcase } from '@valise/briefcase/node'
import { DataTable } from '@valise/datatable'
import { ValiseError } from '@valise/protocol'
import { fileError } from './file-errors.js'
import { formatNamedBy } from './formats.js'

interface OpenOptions {
  readonly encoding?: string
  /** Takes a missing briefcase for an empty one, of the kind that its extension names. */
  readonly create?: boolean
}

export async function openBriefcase(
  path: string,
  { encoding, create }: OpenOptions,
): Promise<Briefcase> {
  const found = await stat(path).catch((cause: unknown) => {
    if (!create) throw fileError('read', path, cause)
  })
  const named = formatNamedBy(path) ?? 'daBriefcase'
  if (!found && named !== 'daBriefcase' && named !== 'briefcase') {
    const message = `"${path}" is no name for a briefcase. End it in .daBriefcase or .briefcase; valise convert makes the other formats.`
    throw new ValiseError('invalid-option', message)
  }
  const isFolder = found ? found.isDirectory() : named === 'briefcase'
  // Any folder would open, and would take the briefcase files in it for its own tables.
  if (found && isFolder && named !== 'briefcase' && !existsSync(join(path, 'Properties.plist'))) {
    const message = `The folder "${path}" is not a briefcase. Name a .daBriefcase file or a .briefcase folder.`
    throw new ValiseError('invalid-file', message)
  }
  return (isFolder ? FolderBriefcase : FileBriefcase).open(path, { encoding })
}

/** Copies of a briefcase's tables, all from one save. */
export async function tablesOf(
  briefcase: Briefcase,
  names: readonly string[] = briefcase.tableNames,
): Promise<DataTable[]> {
  const tables = names.map((name) => new DataTable({ name }))
  await briefcase.fillTables(tables)
  return tables
}
