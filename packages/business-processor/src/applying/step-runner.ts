import type { WorkingChange } from '../changes/working-change.js'
import { Refusal } from '../failures/refusal.js'
import { groupBy } from '../ordering/group-by.js'
import type { Plan } from '../ordering/plan.js'
import { MOST_ROWS, readRows } from '../statements/read-rows.js'
import type { Attempt } from './attempt.js'
import type { DeferredCheck } from './deferred-check.js'
import { followCascade, passKeys } from './pass-keys.js'
import { refreshRows } from './refresh-rows.js'
import { matches } from './verify-rows.js'
import { writeCommand } from './write-command.js'
import { UNTIED, writeGenerated, type Written } from './write-generated.js'

/** Applies a plan's steps: in sets where nobody could tell, and otherwise row by row. */
export class StepRunner {
  readonly #attempt: Attempt
  readonly #plan: Plan
  readonly #deferred: DeferredCheck

  constructor(attempt: Attempt, plan: Plan, deferred: DeferredCheck) {
    this.#attempt = attempt
    this.#plan = plan
    this.#deferred = deferred
  }

  async apply(step: readonly WorkingChange[]): Promise<void> {
    const ready: WorkingChange[] = []
    for (const change of step) {
      if (change.status !== 'pending' || change.held) continue
      const needs = this.#plan.needs.get(change)
      if (needs?.some(({ first }) => first.status !== 'resolved')) {
        change.hold()
        continue
      }
      const refusal = needs?.map(passKeys).find(Boolean)
      if (refusal) await this.#attempt.fail([change], refusal)
      else ready.push(change)
    }

    const { target, type } = step[0]!
    const findable = type === 'insert' || target.locators.length > 0
    if (!findable || this.#deferred.seeking || !target.processor.takesSets(target.table, type)) {
      for (const change of ready) await this.#applyRow(change)
      return
    }
    for (const changes of groupBy(ready, ({ trusted }) => trusted).values()) {
      for (let start = 0; start < changes.length; start += MOST_ROWS) {
        await this.#applySet(changes.slice(start, start + MOST_ROWS))
      }
    }
  }

  /** A set that fails is halved until the failure is on its own row. */
  async #applySet(changes: readonly WorkingChange[]): Promise<void> {
    if (changes.length === 1) return this.#applyRow(changes[0]!)
    let written: Written = new Map()
    const refused = await this.#attempt.guard(async () => {
      written = await writeGenerated(this.#attempt, changes)
    })
    if (refused === UNTIED) {
      for (const change of changes) await this.#applyRow(change)
    } else if (refused !== undefined) {
      const half = changes.length >> 1
      await this.#applySet(changes.slice(0, half))
      await this.#applySet(changes.slice(half))
    } else {
      const missed = changes.filter((change) => !this.#settle(change, written))
      const moved = new Set(missed.filter((change) => this.#followCascade(change)))
      const refusals = await this.#explainMisses(missed.filter((change) => !moved.has(change)))
      for (const change of missed) {
        if (moved.has(change)) await this.#applyRow(change)
        else if (refusals.has(change)) await this.#attempt.fail([change], refusals.get(change))
      }
    }
  }

  /** The change stands or falls together with whatever its handlers write. */
  async #applyRow(change: WorkingChange): Promise<void> {
    // An earlier change's handler may have discarded it.
    if (change.status !== 'pending') return
    const attempt = this.#attempt
    const { target, delta, type } = change
    const { processor } = target
    const event = { ...attempt.scope.context, delta, change }
    const write = async (): Promise<boolean> => {
      const written = processor.usesCommand(target.table, type)
        ? await writeCommand(attempt, change)
        : await writeGenerated(attempt, [change])
      return this.#settle(change, written)
    }
    const refused = await attempt.guard(async () => {
      await attempt.raise(target, 'beforeProcessChange', event)
      if (change.discarded) return
      if (!(await write()) && !(this.#followCascade(change) && (await write()))) {
        const refusal = (await this.#explainMisses([change])).get(change)
        if (refusal) throw refusal
      }
      if (!processor.events.has('afterProcessChange')) return
      await refreshRows(attempt, [change])
      await attempt.raise(target, 'afterProcessChange', event)
    })
    if (refused === undefined) await this.#deferred.probeAfter(change)
    else await attempt.fail([change], refused)
  }

  #settle(change: WorkingChange, written: Written): boolean {
    const values = written.get(change)
    if (!values) return false
    change.status = 'resolved'
    if (change.type !== 'delete') change.stored = values
    return true
  }

  #followCascade(change: WorkingChange): boolean {
    return change.verified && followCascade(change, this.#plan.needs.get(change) ?? [])
  }

  /** Finds out why changes met no row. Those for which that is no failure are resolved. */
  async #explainMisses(changes: readonly WorkingChange[]): Promise<Map<WorkingChange, Refusal>> {
    const refusals = new Map<WorkingChange, Refusal>()
    if (changes.length === 0) return refusals
    this.#attempt.needCare()
    const { target, table, type } = changes[0]!
    const keys = type === 'insert' ? [] : changes.map((change) => change.oldValues)
    const rows = await readRows(this.#attempt.connection, target, keys)
    for (const [index, change] of changes.entries()) {
      const row = rows[index]
      const visible = row && (row.visible || change.trusted)
      // The row was there and locked, so it was this request's cascade that deleted it.
      const cascaded = type === 'delete' && change.verified && !row
      if (cascaded || target.processor.ignoreAffectedRows) change.status = 'resolved'
      else if (type !== 'insert' && !visible)
        refusals.set(change, Refusal.conflict(table.name, true))
      else if (
        row &&
        (target.processor.commandName(table, type) ||
          !(change.verified || matches(change, row.values)))
      ) {
        refusals.set(change, Refusal.conflict(table.name, false))
      } else {
        const message = `The database did not ${type} the row of "${table.name}": a trigger, a policy or a command passed it over.`
        refusals.set(change, new Refusal({ code: 'forbidden' }, message))
      }
    }
    return refusals
  }
}
