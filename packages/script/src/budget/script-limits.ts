import { ScriptError } from '../errors/script-error.js'

/** What a script may spend. `Infinity` lifts a limit. */
export interface ScriptLimits {
  /** Units of work: about one for each operator, variable or array element touched. */
  readonly steps: number
  /** Bytes allocated, by estimate. Garbage counts too. */
  readonly memory: number
  /** Calls in progress at once. */
  readonly depth: number
  /** Milliseconds spent waiting for async host functions, in all. */
  readonly waitTime: number
  /** Calls of host functions. */
  readonly hostCalls: number
  /** Characters in one string. */
  readonly stringLength: number
  /** Characters in a computed property name. */
  readonly keyLength: number
  /** Arguments passed through `apply` or `bind`. */
  readonly arguments: number
  /** Characters in a script or a regular expression. */
  readonly sourceLength: number
  /** Levels in source text, in JSON, and in data that is copied or converted. */
  readonly nesting: number
  /** Allowances of the host's own, spent through `ScriptBudget.charge`. */
  readonly quotas: Readonly<Record<string, number>>
}

/** The limits of an engine that is given none. */
export const defaultLimits: ScriptLimits = Object.freeze({
  steps: 30_000_000,
  memory: 128 * 1024 * 1024,
  depth: 400,
  waitTime: 10_000,
  hostCalls: 100_000,
  stringLength: 4 * 1024 * 1024,
  keyLength: 4096,
  arguments: 65_535,
  sourceLength: 256 * 1024,
  nesting: 400,
  quotas: Object.freeze({}),
})

/** Fills in the defaults. A misspelt or meaningless limit is refused, as it would guard nothing. */
export function resolveLimits(limits?: Partial<ScriptLimits>): ScriptLimits {
  if (limits === undefined) return defaultLimits
  const { quotas = {}, ...rest } = limits
  const given = Object.entries(rest).filter(([, value]) => value !== undefined)
  for (const [name] of given) {
    if (Object.hasOwn(defaultLimits, name)) continue
    const known = Object.keys(defaultLimits).join(', ')
    throw new ScriptError('invalid-argument', `There is no limit "${name}". Use one of ${known}`)
  }
  for (const [name, value] of [...given, ...Object.entries(quotas)]) {
    if (typeof value === 'number' && value >= 0) continue
    throw new ScriptError('invalid-argument', `The limit "${name}" must be a number, 0 or more`)
  }
  return { ...defaultLimits, ...Object.fromEntries(given), quotas: { ...quotas } }
}
