import { ValiseError, type ErrorDetails } from '../errors/valise-error.js'

/** The error for an expression that cannot be used. `fault` completes "The where-expression …". */
export function invalidWhere(fault: string, details?: ErrorDetails): ValiseError {
  return new ValiseError('invalid-request', `The where-expression ${fault}.`, details)
}

export function whereTooLarge(fault: string): ValiseError {
  return new ValiseError('limit-exceeded', `The where-expression ${fault}. Make it simpler.`)
}
