import { ValiseError } from '@valise/protocol'
import type { TableTarget } from '../changes/table-target.js'
import { databaseErrorIn, isRejection } from './database-error.js'
import { Refusal } from './refusal.js'

const SLIPS = [TypeError, RangeError, ReferenceError, SyntaxError, URIError, AggregateError]

/**
 * The refusal that a handler means by throwing. The text of a slip in its code or of a failure of
 * the system is kept back. What is no fault of the change, such as a deadlock, is thrown again.
 */
export function refusalFromHandler(error: unknown, target?: TableTarget): Refusal {
  if (error instanceof Refusal) return error
  const cause = databaseErrorIn(error)
  if (cause && !isRejection(cause)) throw cause
  if (typeof error === 'string') return new Refusal({ code: 'rule' }, error, error)
  if (
    !(error instanceof Error) ||
    (cause && error.message.includes(cause.message)) ||
    SLIPS.some((slip) => error instanceof slip) ||
    'syscall' in error ||
    ('code' in error && String(error.code).startsWith('ERR_'))
  ) {
    return Refusal.unexpected(error)
  }
  if (!(error instanceof ValiseError)) return new Refusal({ code: 'rule' }, error.message, error)

  const { code, message, details } = error
  if (code === 'invalid-value') return Refusal.ofInvalidValue(error, target)
  // Valise's other errors are for the handler's author, and may list hidden fields.
  if (code !== 'rule' && code !== 'forbidden') return Refusal.unexpected(error)
  const { field } = details
  const named = field !== undefined && !target?.hides(field)
  return new Refusal({ code, ...(named && { field }) }, message, error)
}
