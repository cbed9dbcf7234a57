import { ValiseError, type Parameter, type Value } from '@valise/protocol'
import { constantJson } from '@valise/protocol/internal'
import { findNamed, spellingIn } from '../find-named.js'
import type { DataParameters } from './methods.js'
import { fromVariant, toVariant } from './variant.js'

/** A message's parameters, under the names that are declared for them. */
export function fromDataParameters(
  parameters: DataParameters,
  declared?: readonly Parameter[],
): Record<string, Value> {
  const values = new Map<string, Value>()
  for (const { Name, Value } of parameters.filter((parameter) => parameter !== null)) {
    const name = spellingIn(declared, Name)
    if (values.has(name)) {
      throw new ValiseError('invalid-request', `The parameter "${name}" is given twice.`)
    }
    values.set(name, fromVariant(name, Value))
  }
  return Object.fromEntries(values)
}

/** Throws `invalid-value` for what is no value, such as a `Date` that is invalid. */
export function toDataParameters(
  values: Readonly<Record<string, Value | Date>> = {},
  declared?: readonly Parameter[],
): DataParameters {
  return Object.entries(values).map(([Name, value]) => {
    // Called for its check alone, so that both protocols refuse the same things.
    if (!(value instanceof Uint8Array)) constantJson(value, `Parameter "${Name}"`)
    const Value = toVariant(value, findNamed(declared, Name)?.dataType)
    return { __type: 'DataParameter', Name, Value }
  })
}
