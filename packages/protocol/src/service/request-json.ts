import { constantJson } from '../where/constant-json.js'
import type { TableQuery } from './transport.js'

/** Parameters as JSON. The server reads each back by the type that it is declared or used with. */
export function parametersToJson(
  parameters: TableQuery['parameters'] = {},
): Record<string, null | boolean | number | string> {
  return Object.fromEntries(
    Object.entries(parameters).map(([name, value]) => [
      name,
      constantJson(value, `Parameter "${name}"`),
    ]),
  )
}
