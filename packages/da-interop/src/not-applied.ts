import { ValiseError } from '@valise/protocol'

/** The same error, for an update that certainly changed nothing. */
export function notApplied(error: ValiseError): ValiseError {
  const details = { ...error.details, cause: error.cause }
  return new ValiseError(error.code, error.message, { ...details, applied: false })
}
