import type { Schema } from '@valise/protocol'
import type { WorkingChange } from '../changes/working-change.js'
import type { WorkingDelta } from '../changes/working-delta.js'
import { breakCycles } from './cycles.js'
import { findDependencies, type Dependency } from './dependencies.js'
import { groupBy } from './group-by.js'
import { stagesOf } from './stages.js'

/** The order in which a request's changes are applied. */
export interface Plan {
  /** The changes of one step are of one kind and delta, and independent of each other. */
  readonly steps: readonly (readonly WorkingChange[])[]
  /** What each change waits for. */
  readonly needs: ReadonlyMap<WorkingChange, readonly Dependency[]>
  /** The dependencies that the steps do not honour, and that have to be made good. */
  readonly broken: ReadonlySet<Dependency>
  /** Whether any row has more than one change. */
  readonly revisits: boolean
}

export function planChanges(schema: Schema, deltas: readonly WorkingDelta[]): Plan {
  const changes = deltas.flatMap((delta) => delta.changes)
  const stages = stagesOf(schema, deltas)
  const ranks = new Map(deltas.map((delta) => [delta, { insert: 0, update: 0, delete: 0 }]))
  for (const [rank, { delta, type }] of stages.entries()) ranks.get(delta)![type] = rank
  const rankOf = ({ delta, type }: WorkingChange): number => ranks.get(delta)![type]

  const broken = new Set<Dependency>()
  const all = findDependencies(schema, changes)
  let dependencies = all.filter((dependency) => {
    const { kind, first, next, firstFields } = dependency
    if (stages[rankOf(first)]!.rule <= stages[rankOf(next)]!.rule) return true
    // An update rule says otherwise, but a temporary key must be replaced all the same.
    if (kind === 'master' && firstFields.some((at) => first.isTemporary(at))) broken.add(dependency)
    return false
  })
  let steps = schedule(changes, dependencies, rankOf, stages.length)
  if (!steps) {
    for (const dependency of breakCycles(changes, dependencies)) broken.add(dependency)
    dependencies = dependencies.filter((dependency) => !broken.has(dependency))
    steps = schedule(changes, dependencies, rankOf, stages.length)!
  }
  const revisits = all.some(({ kind }) => kind === 'row')
  return { steps, needs: groupBy(dependencies, ({ next }) => next), broken, revisits }
}

/** Kahn's algorithm, taking all that is ready in the earliest stage. `undefined` for a cycle. */
function schedule(
  changes: readonly WorkingChange[],
  dependencies: readonly Dependency[],
  rankOf: (change: WorkingChange) => number,
  stageCount: number,
): WorkingChange[][] | undefined {
  const onward = groupBy(dependencies, ({ first }) => first)
  const waiting = new Map<WorkingChange, number>()
  for (const { next } of dependencies) waiting.set(next, (waiting.get(next) ?? 0) + 1)
  const places = new Map(waiting.size > 0 ? changes.map((change, place) => [change, place]) : [])
  const ready = Array.from({ length: stageCount }, (): WorkingChange[] => [])
  for (const change of changes) if (!waiting.has(change)) ready[rankOf(change)]!.push(change)

  const steps: WorkingChange[][] = []
  for (;;) {
    const rank = ready.findIndex((stage) => stage.length > 0)
    if (rank < 0) return waiting.size === 0 ? steps : undefined
    const step = ready[rank]!
    ready[rank] = []
    // As they were sent, so that generated keys rise in the order in which rows were added.
    if (places.size > 0) step.sort((a, b) => places.get(a)! - places.get(b)!)
    steps.push(step)
    for (const change of step) {
      for (const { next } of onward.get(change) ?? []) {
        const left = waiting.get(next)! - 1
        if (left > 0) waiting.set(next, left)
        else if (waiting.delete(next)) ready[rankOf(next)]!.push(next)
      }
    }
  }
}
