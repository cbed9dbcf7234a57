import { ValiseError } from '@valise/protocol'

export const exitCodes = {
  done: 0,
  failed: 1,
  usage: 2,
  refused: 3,
  unavailable: 4,
  denied: 5,
} as const

const BY_ERROR = new Map<string, number>([
  ['invalid-option', exitCodes.usage],
  ['invalid-url', exitCodes.usage],
  ['changes-refused', exitCodes.refused],
  ['unreachable', exitCodes.unavailable],
  ['database-unavailable', exitCodes.unavailable],
  ['unauthenticated', exitCodes.denied],
  ['forbidden', exitCodes.denied],
  ['forbidden-origin', exitCodes.denied],
])

export function exitCodeFor(error: unknown): number {
  if (!(error instanceof ValiseError)) return exitCodes.failed
  const isPassing = [502, 503, 504].includes(error.details.status ?? 0)
  return BY_ERROR.get(error.code) ?? (isPassing ? exitCodes.unavailable : exitCodes.failed)
}
