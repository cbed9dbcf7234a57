import { describeValue } from './describe-value.js'
import { ValiseError } from './valise-error.js'

/** Throws `invalid-option` for an option that is not among `known`, so that a typo cannot pass. */
export function checkOptionNames(options: object, known: readonly string[]): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name))
  if (unknown === undefined) return
  const message = `There is no option "${unknown}". Check its spelling.`
  throw new ValiseError('invalid-option', message)
}

/** Throws `invalid-option` unless the value is a whole number from `least` up. */
export function checkCount(option: string, value: number, least: number): void {
  if (value >= least && (Number.isInteger(value) || value === Infinity)) return
  throw invalidOption(option, value, `a whole number from ${least} up`)
}

/** Throws `invalid-option` unless the value is left out or is one of the choices. */
export function checkChoice(option: string, value: unknown, choices: readonly unknown[]): void {
  if (value === undefined || choices.includes(value)) return
  throw invalidOption(option, value, choices.map(describeValue).join(' or '))
}

/** The error for a value that an option cannot have. `wanted` completes "It takes …". */
export function invalidOption(option: string, value: unknown, wanted: string): ValiseError {
  const message = `The option ${option} is ${describeValue(value)}. It takes ${wanted}.`
  return new ValiseError('invalid-option', message)
}
