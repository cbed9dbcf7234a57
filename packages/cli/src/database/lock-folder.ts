import { randomBytes } from 'node:crypto'
import { readdir, rm, writeFile } from 'node:fs/promises'
import { hostname } from 'node:os'
import { join } from 'node:path'
import { ValiseError } from '@valise/protocol'
import { codeOf } from '../files/file-errors.js'

const LOCK_FILE = /^valise-(\d+)-(\d+)-[\da-f]+-(.*)\.lock$/

export function isLockFile(name: string): boolean {
  return LOCK_FILE.test(name)
}

/**
 * Claims a folder for this process, and resolves with the function that lets it go. Each claimant
 * makes its own file before it looks for others, so two can never both succeed.
 */
export async function lockFolder(folder: string): Promise<() => Promise<void>> {
  const own = `valise-${process.pid}-${Date.now()}-${randomBytes(4).toString('hex')}-${machine()}.lock`
  const unlock = (): Promise<void> => rm(join(folder, own), { force: true })
  await writeFile(join(folder, own), '', { flag: 'wx' })
  for (const name of await readdir(folder)) {
    const [, pid, time, host] = LOCK_FILE.exec(name) ?? []
    if (pid === undefined || name === own) continue
    if (host === machine() && !isRunning(Number(pid), Number(time))) {
      await rm(join(folder, name), { force: true })
      continue
    }
    await unlock()
    const message = `The database in "${folder}" is in use by process ${pid} on ${host}, and only one can open it. Stop that one, or use PostgreSQL. If it is gone, delete "${name}" from the folder.`
    throw new ValiseError('database-in-use', message)
  }
  return unlock
}

function machine(): string {
  return hostname().replace(/[^\w.-]/g, '_')
}

function isRunning(pid: number, claimedAt: number): boolean {
  // A restarted container gives the new server the old one's id.
  if (pid === process.pid) return claimedAt >= performance.timeOrigin
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return codeOf(error) !== 'ESRCH'
  }
}
