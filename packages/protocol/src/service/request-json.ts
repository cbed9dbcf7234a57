import { valueToJson } from '../values/value-text.js'
import type { TableQuery } from './transport.js'

/** Parameters as JSON. The server reads each back by the type that it is declared or used with. */
export function parametersToJson(
  parameters: TableQuery['parameters'] = {},
): Record<string, null | boolean | number | string> {
  return Object.fromEntries(
    Object.entries(parameters).map(([name, value]) => [
      name,
      value instanceof Date ? value.toISOString() : valueToJson(value),
    ]),
  )
}
