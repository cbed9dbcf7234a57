import { ValiseError, type ErrorDetails } from './valise-error.js'

/** The same error, with more that is known of it. */
export function withDetails(error: ValiseError, more: ErrorDetails): ValiseError {
  const { code, message, details, cause } = error
  return new ValiseError(code, message, { ...details, cause, ...more })
}

/** The same error, for an update that certainly changed nothing. */
export function notApplied(error: ValiseError): ValiseError {
  return withDetails(error, { applied: false })
}
