import { constants } from 'node:fs'
import { access, open, readdir, rename, rm, stat } from 'node:fs/promises'
import { basename, dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { ValiseError } from '@valise/protocol'
import { randomHex } from '@valise/protocol/internal'
import { toUtf8 } from '../format/bytes.js'
import { checksum } from '../format/checksum.js'
import { hasCode, makeFolder, unlessMissing, writeDurably } from './files.js'

const HEARTBEAT_MS = 1000
/** A claim that has been silent for this long is taken for abandoned. */
const SILENCE_MS = 10_000
const PATIENCE_MS = 120_000

/** What a writer knows while it is the only one that can replace a file. */
export interface Turn {
  /** The names in the file's folder. None belongs to a save that could still take effect. */
  readonly names: readonly string[]
  /** The permissions of the file, if it is there. */
  readonly mode: number | undefined
}

/**
 * Replaces a file atomically with what `prepare` returns, provided that no other writer replaced it
 * after `prepare` began. `prepare` may run more than once. The caller flushes the folder.
 *
 * A writer claims its turn by creating the temporary file that it will rename, and goes ahead when
 * it sees no other claim. So removing a claim is always safe: if its owner is alive after all, the
 * rename fails and the owner starts again. Judging who is alive affects only how long others wait.
 */
export async function replaceFile(
  path: string,
  prepare: (turn: Turn) => Promise<Uint8Array>,
): Promise<void> {
  await makeFolder(dirname(path))
  // A rename would get round a file's being read-only.
  await unlessMissing(access(path, constants.W_OK))
  const deadline = Date.now() + PATIENCE_MS
  while (!(await tryTurn(path, prepare))) {
    if (Date.now() > deadline) {
      const message = `Another process has been saving "${path}" for ${PATIENCE_MS / 1000} seconds, so nothing was written. Save again later.`
      throw new ValiseError('briefcase-busy', message)
    }
    await sleep(5 + Math.random() * 45)
  }
}

async function tryTurn(
  path: string,
  prepare: (turn: Turn) => Promise<Uint8Array>,
): Promise<boolean> {
  const folder = dirname(path)
  // A name may be too long to add to, and some file systems ignore case and composition.
  const prefix = `.valise-${checksum(toUtf8(basename(path).normalize().toLowerCase()))}-`
  const ownName = `${prefix}${process.pid}-${randomHex(8)}.tmp`
  const claim = join(folder, ownName)
  const isOurs = async () => (await unlessMissing(stat(claim))) !== undefined

  const file = await open(claim, 'wx')
  const touch = () => void file.utimes(new Date(), new Date()).catch(() => undefined)
  const heartbeat = setInterval(touch, HEARTBEAT_MS)
  try {
    const names = await readdir(folder)
    for (const name of names.filter((name) => name.startsWith(prefix) && name !== ownName)) {
      const rival = join(folder, name)
      if (await isAlive(rival, parseInt(name.slice(prefix.length), 10))) return false
      await rm(rival, { force: true })
    }
    // Had a later writer removed our claim, `names` could include files of theirs.
    if (!(await isOurs())) return false
    const mode = (await unlessMissing(stat(path)))?.mode
    try {
      await writeDurably(file, await prepare({ names, mode }), mode)
      await file.close()
      await rename(claim, path)
      return true
    } catch (error) {
      if (await isOurs()) throw error
      return false
    }
  } finally {
    clearInterval(heartbeat)
    // The next writer removes a claim that is left, so neither failure may hide the outcome.
    await file.close().catch(() => undefined)
    await rm(claim, { force: true }).catch(() => undefined)
  }
}

async function isAlive(claim: string, pid: number): Promise<boolean> {
  const touched = (await unlessMissing(stat(claim)))?.mtimeMs
  // A process id alone proves nothing: ids are reused, and a container's is the same on each start.
  if (touched === undefined || Math.abs(Date.now() - touched) > SILENCE_MS) return false
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return hasCode(error, 'EPERM')
  }
}
