import { ScriptError } from '../errors/script-error.js'

/** What a script may spend. `Infinity` lifts a limit. */
export interface ScriptLimits {
  /** Units of work: about one for each operator, variable or array element touched. */
  readonly maxSteps: number
  /** Bytes allocated, by estimate. Garbage counts too. */
  readonly maxMemoryBytes: number
  /** Calls in progress at once. */
  readonly maxDepth: number
  /** Milliseconds spent waiting for async host functions, in all. */
  readonly maxWaitMs: number
  /** Calls of host functions. */
  readonly maxHostCalls: number
  /** Characters in one string. */
  readonly maxStringLength: number
  /** Characters in a computed property name. */
  readonly maxKeyLength: number
  /** Arguments passed through `apply` or `bind`. */
  readonly maxArguments: number
  /** Characters in a script or a regular expression. */
  readonly maxSourceLength: number
  /** Levels in source text, in JSON, and in data that is copied or converted. */
  readonly maxNesting: number
  /** Allowances of the host's own, spent through `ScriptBudget.charge`. */
  readonly quotas: Readonly<Record<string, number>>
}

/** The limits of an engine that is given none. */
const defaultLimits: ScriptLimits = Object.freeze({
  maxSteps: 30_000_000,
  maxMemoryBytes: 128 * 1024 * 1024,
  maxDepth: 400,
  maxWaitMs: 10_000,
  maxHostCalls: 100_000,
  maxStringLength: 4 * 1024 * 1024,
  maxKeyLength: 4096,
  maxArguments: 65_535,
  maxSourceLength: 256 * 1024,
  maxNesting: 400,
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
    throw new ScriptError('invalid-option', `There is no limit "${name}". Use one of ${known}`)
  }
  for (const [name, value] of [...given, ...Object.entries(quotas)]) {
    if (typeof value === 'number' && value >= 0) continue
    throw new ScriptError('invalid-option', `The limit "${name}" must be a number, 0 or more`)
  }
  return { ...defaultLimits, ...Object.fromEntries(given), quotas: { ...quotas } }
}
