import { ValiseError } from '@valise/protocol'
import { describeValue, messageOf } from '@valise/protocol/internal'

/** The version of the stored formats that this release writes, and the highest that it reads. */
export const FORMAT_VERSION = 1

/** `fault` is a clause such as "its checksum is wrong". */
export function damaged(place: string, fault: string, cause?: unknown): ValiseError {
  const message = `"${place}" cannot be read as a briefcase: ${fault}. It was left as it is. Restore it from a copy, or move it away to start afresh.`
  return new ValiseError('damaged-briefcase', message, { cause })
}

export function wrongChecksum(place: string): ValiseError {
  return damaged(place, 'its checksum is wrong, so it is damaged or another program has changed it')
}

export function missingTable(place: string, table: string): ValiseError {
  return damaged(place, `the data of table "${table}" is missing`)
}

export function newer(place: string, cause?: unknown): ValiseError {
  const message = `Briefcase "${place}" is in a newer format than version ${FORMAT_VERSION}, which this release reads. It was left as it is. Upgrade Valise to open it.`
  return new ValiseError('newer-briefcase', message, { cause })
}

export function stale(place: string): ValiseError {
  const message = `Briefcase "${place}" was saved or removed by someone else after it was opened, so nothing was written. Your tables still hold their edits: save them to another briefcase, or open this one again and repeat them.`
  return new ValiseError('stale-briefcase', message)
}

/** Throws unless the stored version is one that this release reads. */
export function checkFormat(place: string, version: unknown): void {
  if (Number(version) > FORMAT_VERSION) throw newer(place)
  if (Number(version) !== FORMAT_VERSION) throw damaged(place, 'its format version is missing')
}

export function checkName(name: unknown): string {
  if (typeof name === 'string' && name !== '') return name
  throw new ValiseError(
    'invalid-option',
    `A briefcase needs a name, and got ${describeValue(name)}.`,
  )
}

const FULL = ['ENOSPC', 'EDQUOT', 'EFBIG', 'QuotaExceededError']

/** Waits for an operation, and names the briefcase in errors of the file system or the browser. */
export function inStorage<T>(place: string, operation: Promise<T>): Promise<T> {
  return operation.catch((cause: unknown) => Promise.reject(storageError(place, cause)))
}

function storageError(place: string, cause: unknown): ValiseError {
  if (cause instanceof ValiseError) return cause
  const { code, name } = Object(cause) as { code?: unknown; name?: unknown }
  if (FULL.some((full) => full === code || full === name)) {
    const message = `There is no room to save briefcase "${place}". It is as it was, and your tables still hold their edits. Free some space and save again.`
    return new ValiseError('storage-full', message, { cause })
  }
  const message = `The storage of briefcase "${place}" failed: ${messageOf(cause)}`
  return new ValiseError('storage-failed', message, { cause })
}
