import { ValiseError } from '@valise/protocol'

/** SQLSTATEs: a failed connection or login, a missing database, too many clients, a shutdown. */
const REFUSED_STATE = /^(?:08(?!P01)...|28...|3D000|53300|57P0[1-5]|25P0[34])$/
const NETWORK_CODE =
  /^(?:ECONN(?:REFUSED|RESET|ABORTED)|ENOTFOUND|EAI_\w+|ETIMEDOUT|E(?:HOST|NET)(?:UNREACH|DOWN)|EPIPE|ERR_(?:TLS|SSL)_\w+|\w*CERT\w*|UNABLE_TO_VERIFY_LEAF_SIGNATURE)$/
/** What pg, Kysely and PGlite say, with no code, when they have no connection. */
const DRIVER_MESSAGE = new RegExp(
  '^(?:Connection terminated|timeout exceeded when trying to connect|timeout expired' +
    '|Client (?:has encountered a connection error|was closed)|Cannot use a pool after' +
    '|SASL: |The server does not support SSL|Postgres connection has been discarded' +
    '|driver has already been destroyed|PGlite is clos)',
)

/**
 * The `database-unavailable` error for a driver's error that means the database could not be
 * reached or was lost, and `undefined` for any other error. It never repeats a password.
 */
export function databaseUnavailable(error: unknown): ValiseError | undefined {
  if (error instanceof ValiseError) return error.code === 'database-unavailable' ? error : undefined
  const reason = reasonFor(error)?.replace(/(:\/\/[^\s:/@]*):\S*@/g, '$1@')
  if (reason === undefined) return undefined
  const message = `The database is unavailable: ${reason}. Check that it is running and that the connection settings are right.`
  return new ValiseError('database-unavailable', message, { cause: error })
}

function reasonFor(error: unknown): string | undefined {
  // Node reports a host that has several addresses with one error for each.
  if (error instanceof AggregateError) return error.errors.map(reasonFor).find(Boolean)
  if (!(error instanceof Error)) return undefined
  const { code = '', syscall, severity }: Error & Record<string, unknown> = Object(error)
  const unavailable =
    severity === undefined
      ? syscall === 'connect' ||
        NETWORK_CODE.test(String(code)) ||
        DRIVER_MESSAGE.test(error.message)
      : severity === 'FATAL' || REFUSED_STATE.test(String(code))
  return unavailable ? error.message : undefined
}
