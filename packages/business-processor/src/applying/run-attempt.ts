import { ambiguous, forbidden, unfit } from '../changes/admission.js'
import type { WorkingChange } from '../changes/working-change.js'
import type { WorkingDelta } from '../changes/working-delta.js'
import { refusalFromHandler } from '../failures/handler-error.js'
import { Refusal } from '../failures/refusal.js'
import { lacksForeignKeys } from '../ordering/dependencies.js'
import { planChanges } from '../ordering/plan.js'
import { HALT, type Attempt } from './attempt.js'
import { aroundCycles } from './cycle-repair.js'
import { DeferredCheck } from './deferred-check.js'
import { readConflicts, refreshRows } from './refresh-rows.js'
import { StepRunner } from './step-runner.js'
import { verifyRows } from './verify-rows.js'

const UNDONE = 'Not applied, because another change in the request failed.'

/** Applies an attempt's deltas. Resolves with `false` if it halted, and so left nothing behind. */
export async function runAttempt(attempt: Attempt): Promise<boolean> {
  let completed = true
  try {
    if (attempt.careful) await attempt.connection.atomically(() => applyAll(attempt))
    else await applyAll(attempt)
  } catch (error) {
    if (error !== HALT) throw error
    completed = false
    for (const change of attempt.changes) {
      if (change.status === 'failed' || change.held) continue
      change.status = 'pending'
      change.message = UNDONE
    }
  }
  if (attempt.careful) await readConflicts(attempt)
  return completed
}

async function applyAll(attempt: Attempt): Promise<void> {
  const { deltas, settings, scope } = attempt
  attempt.lessons.recallFailures(deltas)
  for (const delta of deltas) await admit(attempt, delta)
  for (const delta of deltas) delta.open = false
  attempt.lessons.recallFailures(deltas)
  const changes = attempt.changes
  await failEach(attempt, changes, unfit)
  for (const delta of deltas) {
    for (const [change, refusal] of ambiguous(delta.changes)) {
      if (change.status === 'pending') await attempt.fail([change], refusal)
    }
  }

  if (attempt.careful) await verifyRows(attempt)
  else if (lacksForeignKeys(settings.schema, changes)) attempt.needCare()
  const plan = planChanges(settings.schema, deltas)
  // A row that is changed twice has to be read again.
  if (plan.revisits) attempt.needCare()
  const deferred = new DeferredCheck(attempt)
  const runner = new StepRunner(attempt, plan, deferred)
  await aroundCycles(attempt, plan, async () => {
    for (const step of plan.steps) await runner.apply(step)
  })

  for (const delta of deltas) await afterDelta(attempt, delta)
  await beforeCommit(attempt)
  if (scope.owned && !scope.context.nested && !attempt.alone) await deferred.run()
  await refreshRows(attempt, changes)
  noteChangedTables(attempt)
}

/** Deletes may have cascaded, so their tables' details count too. */
function noteChangedTables({ deltas, scope, settings }: Attempt): void {
  const shrunk = new Set<string>()
  for (const { name, changes } of deltas) {
    if (changes.some(({ applied }) => applied)) scope.changedTables.add(name)
    if (changes.some(({ applied, type }) => applied && type === 'delete')) shrunk.add(name)
  }
  for (const name of shrunk) {
    scope.changedTables.add(name)
    for (const { masterTable, detailTable } of settings.schema.relationships ?? []) {
      if (masterTable === name) shrunk.add(detailTable)
    }
  }
}

/** Handlers see only the changes that the caller may make, and may set what the caller may not. */
async function admit(attempt: Attempt, delta: WorkingDelta): Promise<void> {
  const { target, table } = delta
  const { events } = target.processor
  const { context } = attempt.scope
  await failEach(attempt, delta.changes, forbidden)
  if (!events.has('validateDataTableAccess') && !events.has('beforeProcessDelta')) return
  if (!delta.changes.some(({ status }) => status === 'pending')) return
  const refused = await attempt.guard(async () => {
    const access = { ...context, table, operation: 'write' as const, allowed: true }
    await attempt.raise(target, 'validateDataTableAccess', access)
    if (!access.allowed) {
      throw new Refusal({ code: 'forbidden' }, `You may not change "${table.name}".`)
    }
    await attempt.raise(target, 'beforeProcessDelta', { ...context, delta })
  })
  if (refused === undefined) return
  const rest = delta.changes.filter(({ status }) => status !== 'failed')
  await attempt.fail(rest, refused)
}

async function afterDelta(attempt: Attempt, delta: WorkingDelta): Promise<void> {
  const { target, changes } = delta
  if (!target.processor.events.has('afterProcessDelta')) return
  const resolved = changes.filter(({ status }) => status === 'resolved')
  if (resolved.length === 0) return
  await refreshRows(attempt, resolved)
  const event = { ...attempt.scope.context, delta }
  const refused = await attempt.guard(() => attempt.raise(target, 'afterProcessDelta', event))
  if (refused !== undefined) await attempt.failLate(resolved, refused)
}

async function beforeCommit(attempt: Attempt): Promise<void> {
  const handle = attempt.settings.beforeCommit
  if (!handle) return
  const refused = await attempt.guard(() =>
    handle(attempt.scope.context).catch((error: unknown) => {
      throw refusalFromHandler(error)
    }),
  )
  if (refused === undefined) return
  await attempt.fail(
    attempt.changes.filter(({ status }) => status === 'resolved'),
    refused,
  )
  throw HALT
}

async function failEach(
  attempt: Attempt,
  changes: readonly WorkingChange[],
  judge: (change: WorkingChange) => Refusal | undefined,
): Promise<void> {
  for (const change of changes) {
    const refusal = change.status === 'pending' ? judge(change) : undefined
    if (refusal) await attempt.fail([change], refusal)
  }
}
