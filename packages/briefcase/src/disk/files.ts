import { mkdir, open, readlink, realpath, type FileHandle } from 'node:fs/promises'
import { basename, dirname, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { checkName } from '../briefcase-errors.js'

/** Fixes a path once, so that a later change of the working directory does not move it. */
export function absolutePath(path: string | URL): string {
  return path instanceof URL ? fileURLToPath(path) : resolve(checkName(path))
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && 'code' in error && codes.includes(String(error.code))
}

/** The result of a file operation, or nothing if the file is not there. */
export async function unlessMissing<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return undefined
    throw error
  }
}

/** Follows links, also to a file that is not there yet, so that a save does not replace a link. */
export async function followLinks(path: string): Promise<string> {
  const real = await unlessMissing(realpath(path))
  if (real !== undefined) return real
  const folder = await followLinks(dirname(path))
  const target = await unlessMissing(readlink(path))
  return target === undefined ? join(folder, basename(path)) : followLinks(resolve(folder, target))
}

/** Fills a new file and waits until the disk has it. `mode` is set before there is data to see. */
export async function writeDurably(
  file: FileHandle,
  bytes: Uint8Array,
  mode: number | undefined,
): Promise<void> {
  // Some file systems have no modes, and refuse to set one.
  if (mode !== undefined) await file.chmod(mode).catch(() => undefined)
  await file.writeFile(bytes)
  await file.sync()
}

/** Waits until the disk has a folder's list of names. */
export async function flushFolder(path: string): Promise<void> {
  // Windows cannot open a folder, and its file system journals names by itself.
  if (process.platform === 'win32') return
  const folder = await open(path, 'r')
  try {
    await folder.sync()
  } catch (error) {
    // The file system has no such operation.
    if (!hasCode(error, 'EINVAL', 'ENOTSUP')) throw error
  } finally {
    await folder.close()
  }
}

/** Makes a folder and those above it, durably. */
export async function makeFolder(path: string): Promise<void> {
  const first = await mkdir(path, { recursive: true })
  if (first === undefined) return
  for (let made = path; made.length >= first.length; made = dirname(made)) {
    await flushFolder(dirname(made))
  }
}
