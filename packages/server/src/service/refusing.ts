import { refusalFromHandler } from '@valise/business-processor/internal'
import { ValiseError } from '@valise/protocol'
import { databaseUnavailable } from '../database/database-unavailable.js'
import { sqlStateOf } from './client-error.js'

/** Waits for handlers. What one throws to refuse reaches the caller; its mistakes do not. */
export async function refusing(handlers: Promise<void>): Promise<void> {
  try {
    await handlers
  } catch (cause) {
    if (sqlStateOf(cause) || databaseUnavailable(cause)) throw cause
    const { failure, message } = refusalFromHandler(cause)
    if (failure.code === 'error') throw new Error('A handler failed.', { cause })
    throw new ValiseError(failure.code, message, { cause })
  }
}
