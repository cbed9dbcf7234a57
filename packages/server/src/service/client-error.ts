import { isDatabaseError } from '@valise/business-processor/internal'
import { ValiseError } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'
import { databaseUnavailable } from '../database/database-unavailable.js'
import type { Logger } from './logger.js'

/** Faults in the server's own set-up. Their messages may name what the caller must not know of. */
const PRIVATE_CODES = new Set(['invalid-schema', 'invalid-policy', 'invalid-option'])

const UNAVAILABLE = 'The service cannot reach its database. Try again later.'

/** By SQLSTATE or its class. PostgreSQL's own words may quote SQL, or a value of a hidden row. */
const databaseFaults = new Map<string, readonly [code: string, message: string]>([
  [
    '22',
    [
      'invalid-value',
      'The database cannot work with a value in the request or in a row that it names. Check the parameters and the condition.',
    ],
  ],
  ['23', ['constraint', 'The database refused the change, because it breaks a constraint.']],
  ['40', ['database-busy', 'The request clashed with others in the database. Try it again.']],
  [
    '42501',
    ['forbidden', 'The database does not allow this to the role that the service uses for you.'],
  ],
  [
    '54',
    [
      'limit-exceeded',
      'The request is too large or too complex for the database. Ask for less at a time.',
    ],
  ],
  [
    '55P03',
    ['database-busy', 'Another transaction holds a lock that the request needs. Try it again.'],
  ],
  [
    '57014',
    [
      'statement-timeout',
      'The database took longer than the service allows (statementTimeoutMs). Ask for less, or try again.',
    ],
  ],
])

/** The SQLSTATE of an error that came from PostgreSQL. */
export function sqlStateOf(error: unknown): string | undefined {
  return isDatabaseError(error) ? error.code : undefined
}

/** What a caller may be told of an error: no SQL, no stack, no address. The rest is logged. */
export function reportedError(cause: unknown, logger: Logger): ValiseError {
  const error = clientError(cause)
  if (error !== cause) {
    const level = error.code === 'internal-error' ? 'error' : 'warn'
    logger[level]('A call failed', { code: error.code, error: cause })
  }
  return error
}

function clientError(cause: unknown): ValiseError {
  if (databaseUnavailable(cause) && messageOf(cause) !== UNAVAILABLE) {
    return new ValiseError('database-unavailable', UNAVAILABLE, { cause })
  }
  if (cause instanceof ValiseError && !PRIVATE_CODES.has(cause.code)) return cause
  const state = sqlStateOf(cause) ?? ''
  // RAISE EXCEPTION is a message that somebody wrote to be read.
  if (state === 'P0001' && cause instanceof Error) {
    return new ValiseError('rule', cause.message, { cause })
  }
  const [code, message] = databaseFaults.get(state) ??
    databaseFaults.get(state.slice(0, 2)) ?? [
      'internal-error',
      "The service failed. The cause is in the server's log.",
    ]
  return new ValiseError(code, message, { cause })
}
