import { mkdir, readdir } from 'node:fs/promises'
import { resolve } from 'node:path'
import { ValiseError } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'
import type { PGliteLike } from '@valise/server'
import { fileError } from '../files/file-errors.js'
import { isLockFile, lockFolder } from './lock-folder.js'

export interface EmbeddedDatabase {
  readonly pglite: PGliteLike
  close(): Promise<void>
}

/** Starts PGlite in memory, or in a folder that this process then has to itself. */
export async function openEmbedded(path: string | undefined): Promise<EmbeddedDatabase> {
  const folder = path === undefined ? undefined : resolve(path)
  const unlock = folder === undefined ? undefined : await claim(folder)
  try {
    const { PGlite } = await import('@electric-sql/pglite')
    const pglite = await PGlite.create({ dataDir: folder })
    return { pglite, close: () => pglite.close().finally(unlock) }
  } catch (cause) {
    await unlock?.()
    const advice = folder && ` "${folder}" may be damaged, or from another version of PGlite.`
    const message = `The embedded database did not start (${messageOf(cause)}).${advice ?? ''}`
    throw new ValiseError('database-unavailable', message, { cause })
  }
}

async function claim(folder: string): Promise<() => Promise<void>> {
  let unlock: (() => Promise<void>) | undefined
  try {
    await mkdir(folder, { recursive: true })
    unlock = await lockFolder(folder)
    checkContents(folder, await readdir(folder))
    return unlock
  } catch (cause) {
    await unlock?.()
    throw fileError('write', folder, cause)
  }
}

function checkContents(folder: string, names: readonly string[]): void {
  if (names.includes('postmaster.opts')) {
    const message = `"${folder}" belongs to a PostgreSQL server. Start that server, and give its URL.`
    throw new ValiseError('invalid-option', message)
  }
  const isBlank = names.every((name) => isLockFile(name) || /^\.|^lost\+found$/.test(name))
  if (!isBlank && !names.includes('PG_VERSION')) {
    const message = `"${folder}" holds other files and no database. Name a new or empty folder.`
    throw new ValiseError('invalid-option', message)
  }
}
