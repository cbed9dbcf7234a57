import { ValiseError } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'

const REASONS = new Map([
  ['ENOENT', 'there is no such file or folder'],
  ['EISDIR', 'it is a folder'],
  ['ENOTDIR', 'there is a file where a folder should be'],
  ['EEXIST', 'there is a file where a folder should be'],
  ['EACCES', 'permission is denied'],
  ['ENOSPC', 'the disk is full'],
])

/** The `code` of an error of the system or of PostgreSQL, or an empty string. */
export function codeOf(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : ''
}

export function fileError(action: 'read' | 'write', path: string, cause: unknown): ValiseError {
  if (cause instanceof ValiseError) return cause
  const reason = REASONS.get(codeOf(cause)) ?? messageOf(cause)
  return new ValiseError('file-failed', `Cannot ${action} "${path}": ${reason}.`, { cause })
}

/** Does work on a file's contents, and names the file in its errors. */
export async function inFile<T>(path: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work()
  } catch (cause) {
    if (!(cause instanceof ValiseError)) throw cause
    throw new ValiseError(cause.code, `${path}: ${cause.message}`, { ...cause.details, cause })
  }
}
