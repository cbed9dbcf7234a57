import { isStackOverflow } from '../errors/is-stack-overflow.js'
import { ScriptError } from '../errors/script-error.js'
import { ScriptLimitError } from '../errors/script-limit-error.js'
import type { SourcePosition } from '../errors/source-position.js'
import { resolveLimits, type ScriptLimits } from './script-limits.js'

type Limit = Exclude<keyof ScriptLimits, 'quotas'>

/** Strings below this length are charged in full when they are joined. */
const SHORT_STRING = 256
const CALL_STEPS = 8
const UNWIND_STEPS = 200
const HOST_CALL_STEPS = 20
const WAIT_STEPS = 200
const LONGEST_TIMEOUT = 2 ** 31 - 1

/**
 * The meter of a script's work. Engines that are given the same budget draw on it together, and it
 * stays spent until `refill`. An engine without one makes its own, which refills for each
 * outermost `run` or `call`.
 */
export class ScriptBudget {
  /** With the defaults filled in. */
  readonly limits: ScriptLimits
  /** @internal The place that the script has reached, for errors. */
  position: SourcePosition | undefined = undefined
  /** @internal Calls in progress. Work done while there are none is never refused. */
  depth = 0
  /** @internal */
  refillsItself = false
  #steps: number
  #memory: number
  #hostCalls = 0
  #waited = 0
  #waiters = 0
  #waitingSince = 0
  #quotas: Map<string, number> | undefined
  /** How many joined strings of each length may not have been copied yet. */
  #ropes: Map<number, number> | undefined
  #abort: ScriptLimitError | undefined

  constructor(limits?: Partial<ScriptLimits>) {
    this.limits = resolveLimits(limits)
    this.#steps = this.limits.maxSteps
    this.#memory = this.limits.maxMemoryBytes
  }

  /** Spends some of a quota named in `limits.quotas`, and ends the script if that overdraws it. */
  charge(quota: string, amount = 1): void {
    if (!Object.hasOwn(this.limits.quotas, quota) || !(amount >= 0)) {
      const advice = 'Name it in limits.quotas, and charge 0 or more'
      throw new ScriptError('invalid-option', `Cannot charge the quota "${quota}". ${advice}`)
    }
    const allowance = this.limits.quotas[quota]!
    const used = ((this.#quotas ??= new Map()).get(quota) ?? 0) + amount
    this.#quotas.set(quota, used)
    if (used > allowance) throw this.#stop(quota, allowance)
  }

  /** Restores every allowance. It does nothing while a script is running or waiting. */
  refill(): void {
    if (this.depth > 0) return
    this.#steps = this.limits.maxSteps
    this.#memory = this.limits.maxMemoryBytes
    this.#hostCalls = this.#waited = 0
    this.#quotas = this.#ropes = this.#abort = undefined
  }

  /** @internal */
  step(count: number): void {
    if ((this.#steps -= count) < 0 && this.depth > 0) throw this.exceeded('maxSteps')
  }

  /** @internal */
  allocate(bytes: number): void {
    if ((this.#memory -= bytes) < 0 && this.depth > 0) throw this.exceeded('maxMemoryBytes')
  }

  /** @internal Refuses a size above one of the fixed caps. */
  cap(limit: Limit, size: number): void {
    if (size > this.limits[limit]) throw this.exceeded(limit)
  }

  /** @internal Pays for a new string. */
  allocateString(length: number): void {
    this.cap('maxStringLength', length)
    this.allocate(16 + 2 * length)
    this.step(length >> 3)
  }

  /**
   * @internal The host joins long strings without copying them, and copies at the first look
   * inside. Paying then, in `flatten`, keeps a loop of `text += piece` linear.
   */
  concatenate(left: string, right: string): string {
    const length = left.length + right.length
    if (length > this.limits.maxStringLength) throw this.exceeded('maxStringLength')
    if (length < SHORT_STRING) {
      this.allocate(32 + length)
    } else {
      this.allocate(128)
      this.step(8)
      const ropes = (this.#ropes ??= new Map())
      ropes.set(length, (ropes.get(length) ?? 0) + 1)
    }
    return left + right
  }

  /** @internal Comes before any look inside a string. */
  flatten(text: string): void {
    if (text.length < SHORT_STRING) return
    const unpaid = this.#ropes?.get(text.length)
    if (!unpaid) return
    this.#ropes!.set(text.length, unpaid - 1)
    this.allocateString(text.length)
  }

  /** @internal Pays for one pass over a string. */
  scan(text: string): void {
    this.flatten(text)
    this.step(text.length >> 3)
  }

  /** @internal Starts a call. The caller lowers `depth` when it ends. */
  enter(): void {
    if (this.depth === 0) {
      this.position = undefined
      if (this.refillsItself) this.refill()
    }
    const tooDeep = ++this.depth > this.limits.maxDepth
    if (!tooDeep && (this.#steps -= CALL_STEPS) >= 0) return
    try {
      throw this.exceeded(tooDeep ? 'maxDepth' : 'maxSteps')
    } finally {
      this.depth--
    }
  }

  /** @internal Pays for an error leaving a call, and returns the error to pass on. */
  unwind(error: unknown): unknown {
    this.#steps -= UNWIND_STEPS
    return isStackOverflow(error) ? this.exceeded('maxDepth') : error
  }

  /** @internal Runs `work` as one call. */
  within<T>(work: () => T): T {
    const position = this.depth > 0 ? this.position : undefined
    this.enter()
    try {
      return work()
    } catch (error) {
      throw this.unwind(error)
    } finally {
      this.depth--
      this.position = position
    }
  }

  /** @internal */
  countHostCall(): void {
    this.cap('maxHostCalls', ++this.#hostCalls)
    this.step(HOST_CALL_STEPS)
  }

  /** @internal Waits until the deadline at most. Waits that overlap count once. */
  async wait(promise: Promise<unknown>): Promise<void> {
    const { position } = this
    if (this.#waiters++ === 0) this.#waitingSince = performance.now()
    const left = this.limits.maxWaitMs - this.#waited - (performance.now() - this.#waitingSince)
    let timer: ReturnType<typeof setTimeout> | undefined
    try {
      const late = await new Promise<boolean>((resolve, reject) => {
        if (left <= LONGEST_TIMEOUT) timer = setTimeout(resolve, Math.max(left, 0), true)
        promise.then(() => resolve(false), reject)
      })
      this.position = position
      if (late || left < 0) throw this.exceeded('maxWaitMs')
    } finally {
      clearTimeout(timer)
      this.position = position
      if (--this.#waiters === 0) this.#waited += performance.now() - this.#waitingSince
      this.step(WAIT_STEPS)
    }
  }

  /** @internal The error to throw for a limit. From here on, every step throws it again. */
  exceeded(limit: Limit): ScriptLimitError {
    return this.#stop(limit, this.limits[limit])
  }

  #stop(limit: string, allowance: number): ScriptLimitError {
    if (this.depth === 0) return new ScriptLimitError(limit, allowance)
    this.#steps = -1
    return (this.#abort ??= new ScriptLimitError(limit, allowance, this.position))
  }
}
