import type { ChangeValues } from '@valise/protocol'
import { firstCarried, WorkingChange } from '../changes/working-change.js'
import { Refusal } from '../failures/refusal.js'
import { fieldsToBlank } from '../ordering/cycles.js'
import type { Dependency } from '../ordering/dependencies.js'
import { groupBy } from '../ordering/group-by.js'
import type { Plan } from '../ordering/plan.js'
import type { Attempt } from './attempt.js'
import { passKeys } from './pass-keys.js'
import { holds } from './verify-rows.js'
import { writeGenerated } from './write-generated.js'

/** Runs a plan's steps between what has to be done about the dependencies that they ignore. */
export async function aroundCycles(
  attempt: Attempt,
  plan: Plan,
  runSteps: () => Promise<void>,
): Promise<void> {
  if (plan.broken.size === 0) return runSteps()
  attempt.needCare()
  holdDependants(attempt, plan)
  const broken = [...plan.broken].filter(({ next }) => next.status === 'pending' && !next.held)
  if (attempt.scope.owned) await attempt.connection.query('set constraints all deferred')

  const blanked = new Set<WorkingChange>()
  for (const dependency of broken) {
    const { kind, first, next } = dependency
    const fields = fieldsToBlank(dependency)
    if (kind === 'master') next.postponed = [...(next.postponed ?? []), ...fields]
    else if (first.verified && first.status === 'pending' && fields.length > 0) {
      // If NULL is refused too, the changes themselves will show why they cannot be made.
      const nulls = first.oldValues.map((_, at) => (fields.includes(at) ? null : undefined))
      if (!(await attempt.guard(() => patch(attempt, first, nulls)))) blanked.add(first)
    }
  }

  await runSteps()

  for (const { first, next } of broken) {
    const halfDone = blanked.has(first)
      ? !first.applied
      : next.applied && first.status !== 'resolved'
    if (!halfDone) continue
    const message = 'It is one of several changes that can only be applied together.'
    const refusal = new Refusal({ code: 'constraint' }, message)
    await attempt.failLate(first.discarded ? [first] : [], refusal)
  }
  for (const dependency of broken) {
    if (dependency.kind !== 'master' || !dependency.next.applied) continue
    const refused = await attempt.guard(() => link(attempt, dependency))
    if (refused !== undefined) await attempt.failLate([dependency.next], refused)
  }
}

/** Holds all that depends on a change that has already failed, since steps cannot see round a cycle. */
function holdDependants(attempt: Attempt, { needs, broken }: Plan): void {
  const onward = groupBy([...[...needs.values()].flat(), ...broken], ({ first }) => first)
  const blocked = attempt.changes.filter(({ status }) => status === 'failed')
  for (const change of blocked) {
    for (const { next } of onward.get(change) ?? []) {
      if (next.status !== 'pending' || next.held) continue
      next.hold()
      blocked.push(next)
    }
  }
}

/** Gives a row the foreign key that it had to be written without. */
async function link(attempt: Attempt, dependency: Dependency): Promise<void> {
  const { next: change, nextFields } = dependency
  const { table, target } = change
  const refusal = passKeys(dependency)
  if (refusal) throw refusal
  const values = change.newValues.map((value, at) =>
    nextFields.includes(at) && !holds(table.fields[at]!, value, change.stored?.[at])
      ? value
      : undefined,
  )
  if (values.every((value) => value === undefined)) return
  if (target.locators.length === 0 || target.locators.some((at) => values[at] !== undefined)) {
    const message = `The row of "${table.name}" is in a cycle of references that no order can store. Apply the rows in two requests.`
    throw new Refusal({ code: 'constraint' }, message)
  }
  change.stored = await patch(attempt, change, values)
}

/** Sets some fields of a change's row, as a part of that change and with no events of its own. */
async function patch(
  attempt: Attempt,
  change: WorkingChange,
  newValues: ChangeValues,
): Promise<ChangeValues> {
  const { locators } = change.target
  const oldValues = newValues.map((_, at) =>
    locators.includes(at) ? firstCarried(change.stored?.[at], change.oldValues[at]) : undefined,
  )
  const sent = { ...change.sent, type: 'update' as const, oldValues, newValues }
  const update = new WorkingChange(change.delta, sent, change.trusted)
  const stored = (await writeGenerated(attempt, [update])).get(update)
  if (stored) return stored
  const message = `The database passed over an update that the row of "${change.table.name}" needs.`
  throw new Refusal({ code: 'forbidden' }, message)
}
