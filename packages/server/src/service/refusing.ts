import { ValiseError } from '@valise/protocol'
import { databaseUnavailable } from '../database/database-unavailable.js'

const MISTAKES = [TypeError, ReferenceError, RangeError, SyntaxError]

/** Waits for handlers. An error that one throws to refuse reaches the caller, with code `rule`. */
export async function refusing(handlers: Promise<void>): Promise<void> {
  try {
    await handlers
  } catch (cause) {
    const deliberate =
      cause instanceof Error &&
      !('code' in cause) &&
      !MISTAKES.some((mistake) => cause instanceof mistake) &&
      !databaseUnavailable(cause)
    throw deliberate ? new ValiseError('rule', cause.message, { cause }) : cause
  }
}
