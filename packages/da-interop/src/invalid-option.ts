import { ValiseError } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'

export function invalidOption(option: string, value: unknown, wanted: string): ValiseError {
  const message = `The option ${option} is ${describeValue(value)}. It takes ${wanted}.`
  return new ValiseError('invalid-option', message)
}
