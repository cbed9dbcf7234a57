/** What PostgreSQL says of an error, as pg and PGlite pass it on. */
export interface DatabaseError extends Error {
  readonly code: string
  readonly severity: string
  readonly detail?: string
  readonly schema?: string
  readonly table?: string
  readonly column?: string
  readonly dataType?: string
  readonly constraint?: string
}

/** A lost connection, a deadlock, a timeout, a full disk: nothing that a change is to blame for. */
const CIRCUMSTANCE = /^(?:08|40|53|57|58|XX|55P03|25006|25P0[34])/
const CONTENTION = ['40001', '40P01']

export function isDatabaseError(error: unknown): error is DatabaseError {
  return (
    error instanceof Error &&
    'severity' in error &&
    'code' in error &&
    /^[0-9A-Z]{5}$/.test(String(error.code))
  )
}

/** Whether the database refused what it was asked, and would do so again. */
export function isRejection(error: unknown): error is DatabaseError {
  return isDatabaseError(error) && !CIRCUMSTANCE.test(error.code)
}

/** Whether the transaction lost to another one, and is worth running again. */
export function isContention(error: unknown): boolean {
  return isDatabaseError(error) && CONTENTION.includes(error.code)
}

/** The database's error, if this is one or wraps one. */
export function databaseErrorIn(error: unknown, depth = 5): DatabaseError | undefined {
  if (isDatabaseError(error)) return error
  return error instanceof Error && depth > 0 ? databaseErrorIn(error.cause, depth - 1) : undefined
}
