import { randomBytes } from 'node:crypto'
import { open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { ValiseError } from '@valise/protocol'
import { fileError } from './file-errors.js'
import { isBriefcaseFile } from './formats.js'

/** Replaces a file whole or not at all, keeping its permissions. It never replaces a briefcase. */
export async function writeOutput(path: string, data: string | Uint8Array): Promise<void> {
  try {
    const old = await stat(path).catch(() => undefined)
    // A pipe or a device is written to, since a rename would take its place.
    if (old && !old.isFile()) return await writeFile(path, data)
    if (old && isBriefcaseFile(await startOf(path))) {
      const message = `"${path}" is a briefcase, which may hold pending changes. Write to another name.`
      throw new ValiseError('would-lose-data', message)
    }
    await replace(old ? await realpath(path) : path, data, old?.mode)
  } catch (cause) {
    throw fileError('write', path, cause)
  }
}

async function startOf(path: string): Promise<Buffer> {
  const file = await open(path)
  return (await file.read(Buffer.alloc(8)).finally(() => file.close())).buffer
}

async function replace(path: string, data: string | Uint8Array, mode?: number): Promise<void> {
  const temporary = join(dirname(path), `.valise-output-${randomBytes(8).toString('hex')}`)
  const file = await open(temporary, 'wx', mode)
  try {
    try {
      // The umask may have taken from the mode that `open` was given.
      if (mode !== undefined) await file.chmod(mode)
      await file.writeFile(data)
      await file.sync()
    } finally {
      await file.close()
    }
    await rename(temporary, path)
  } finally {
    await rm(temporary, { force: true })
  }
}
