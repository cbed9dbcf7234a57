import { setTimeout } from 'node:timers/promises'
import type { Figures, Setting } from './bench-case.js'

const SWEEP_MS = 30

/** Prepares one run, off the clock, and returns it. Round 0 is the warm-up. */
export type Contender<T> = (round: number) => Run<T> | Promise<Run<T>>
export type Run<T> = () => T | Promise<T>

export interface RaceOptions<T> {
  /** Boils the outcome of a run down to something that must be the same for all. */
  readonly digest: (outcome: T, name: string) => unknown
  /** What that must be, if it is known beforehand. */
  readonly expected?: unknown
  readonly rounds?: number
  /** `false` skips the collection before each run, which is slow on a very large heap. */
  readonly collect?: boolean
}

/**
 * Runs the contenders in turn, round after round, and returns each one's median in milliseconds.
 * Throws unless their outcomes agree in the warm-up and in the last round.
 */
export async function race<T>(
  setting: Setting,
  contenders: Readonly<Record<string, Contender<T>>>,
  { digest, expected, rounds: most = 5, collect = true }: RaceOptions<T>,
): Promise<Figures> {
  const entries = entrants(setting, contenders)
  const rounds = setting.scale > 1 ? Math.min(most, 3) : most
  const now = setting.cpuTime ? cpuMilliseconds : () => performance.now()
  const times = entries.map((): number[] => [])
  for (let round = 0; round <= rounds; round++) {
    let agreed = expected
    for (let turn = 0; turn < entries.length; turn++) {
      // Nobody always follows the same neighbour's garbage.
      const at = (turn + round) % entries.length
      const [name, prepare] = entries[at]!
      const run = await prepare(round)
      if (collect) {
        collectGarbage()
        // The collector goes on sweeping in other threads.
        await setTimeout(SWEEP_MS)
      }
      const start = now()
      const outcome = await run()
      if (round > 0) times[at]!.push(now() - start)
      if (round > 0 && round < rounds) continue
      const found = await digest(outcome, name)
      agreed ??= found
      if (found !== agreed) throw new Error(`${name} gave ${found}, and not ${agreed}.`)
    }
  }
  return Object.fromEntries(entries.map(([name], at) => [name, percentile(times[at]!, 50)]))
}

/** Valise, which is the first, and the peers unless it runs alone. */
export function entrants<T>({ alone }: Setting, all: Readonly<Record<string, T>>): [string, T][] {
  return Object.entries(all).slice(0, alone ? 1 : undefined)
}

/** Lets go of what only the peers need. The collector would walk it while Valise is timed. */
export function releaseIfAlone({ alone }: Setting, input: unknown[]): void {
  if (alone) input.length = 0
}

export function mapValues<T, U>(
  record: Readonly<Record<string, T>>,
  map: (value: T, name: string) => U,
): Record<string, U> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value, name)]))
}

export function percentile(values: readonly number[], percent: number): number {
  return [...values].sort((a, b) => a - b)[Math.ceil((values.length * percent) / 100) - 1]!
}

export function collectGarbage(): void {
  if (!globalThis.gc) throw new Error('A case needs node --expose-gc.')
  globalThis.gc()
}

function cpuMilliseconds(): number {
  const { user, system } = process.cpuUsage()
  return (user + system) / 1000
}
