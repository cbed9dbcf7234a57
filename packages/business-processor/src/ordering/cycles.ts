import type { WorkingChange } from '../changes/working-change.js'
import type { Dependency } from './dependencies.js'
import { groupBy } from './group-by.js'

/** The fields to hold at NULL for a while so that the dependency can be ignored, if any can be. */
export function fieldsToBlank({
  kind,
  first,
  next,
  firstFields,
  nextFields,
}: Dependency): number[] {
  if (kind === 'row') return []
  const [change, fields] = kind === 'master' ? [next, nextFields] : [first, firstFields]
  return fields.filter((at) => {
    const { required, inPrimaryKey } = change.table.fields[at]!
    return !required && !inPrimaryKey && (change.type === 'delete' || change.writes(at))
  })
}

/**
 * Dependencies without which the rest form no cycle. It prefers those that a NULL can stand in for;
 * whether the others can be ignored is for the database to say, by a deferrable constraint.
 */
export function breakCycles(
  changes: readonly WorkingChange[],
  dependencies: readonly Dependency[],
): Set<Dependency> {
  const places = new Map(changes.map((change, place) => [change, place]))
  const backwards = ({ first, next }: Dependency): boolean =>
    places.get(first)! >= places.get(next)!
  const nullable = (dependency: Dependency): boolean => fieldsToBlank(dependency).length > 0
  const broken = new Set<Dependency>()
  let left = dependencies
  // Every cycle has a step that goes backwards, so the last round leaves none.
  for (const breaks of [(d: Dependency) => nullable(d) && backwards(d), nullable, backwards]) {
    left = onCycles(left)
    for (const dependency of left) if (breaks(dependency)) broken.add(dependency)
    left = left.filter((dependency) => !broken.has(dependency))
  }
  return broken
}

/** Those within a strongly connected component, by Kosaraju's algorithm without recursion. */
function onCycles(dependencies: readonly Dependency[]): Dependency[] {
  const onward = groupBy(dependencies, ({ first }) => first)
  const finished: WorkingChange[] = []
  const seen = new Set<WorkingChange>()
  for (const start of onward.keys()) {
    if (seen.has(start)) continue
    seen.add(start)
    for (const path = [start]; path.length > 0;) {
      const next = onward.get(path.at(-1)!)?.pop()?.next
      if (!next) finished.push(path.pop()!)
      else if (!seen.has(next)) path.push(next)
      if (next) seen.add(next)
    }
  }

  const back = groupBy(dependencies, ({ next }) => next)
  const roots = new Map<WorkingChange, WorkingChange>()
  for (const root of finished.reverse()) {
    for (const open = [root]; open.length > 0;) {
      const change = open.pop()!
      if (roots.has(change)) continue
      roots.set(change, root)
      for (const { first } of back.get(change) ?? []) open.push(first)
    }
  }
  return dependencies.filter(({ first, next }) => roots.get(first) === roots.get(next))
}
