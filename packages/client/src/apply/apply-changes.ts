import type { Briefcase } from '@valise/briefcase'
import type { DataTable } from '@valise/datatable'
import type { BatchPlan } from '@valise/datatable/internal'
import type { CallOptions, Transport } from '@valise/protocol'
import { checkChoice, checkOptionNames } from '@valise/protocol/internal'
import { inTurn } from '../table-turns.js'
import { Exchange } from './exchange.js'
import {
  checkPolicy,
  failuresIn,
  resolveConflicts,
  type ConflictPolicy,
  type Failure,
} from './failure.js'
import { plainKeeper } from './keeper.js'
import { holdTables, relatedNames } from './related-tables.js'

/** The options of `applyChanges`. */
export interface ApplyOptions extends CallOptions {
  /** Takes the tables, and is saved before each batch leaves and after its answer. */
  readonly briefcase?: Briefcase
  /** `halt`, the default, applies all or nothing. `continue` applies whatever is independent. */
  readonly onError?: 'halt' | 'continue'
  readonly resolveConflicts?: ConflictPolicy
}

/** What the server made of the changes. */
export interface ApplyResult {
  /** Every change was applied. */
  readonly ok: boolean
  /** The changes at fault. Those that were only rolled back or held with them are not listed. */
  readonly failures: readonly Failure[]
}

/** A row that others keep changing must not keep a caller waiting for ever. */
export const CONFLICT_ROUNDS = 5

export function applyChanges(
  transport: Transport,
  tables: readonly DataTable[],
  options: ApplyOptions,
): Promise<ApplyResult> {
  const { briefcase, onError = 'halt', resolveConflicts: policy, signal } = options
  checkOptionNames(options, ['briefcase', 'onError', 'resolveConflicts', 'signal'])
  checkChoice('onError', onError, ['halt', 'continue'])
  checkPolicy(policy)
  return inTurn(tables, async () => {
    briefcase?.addTables(tables)
    const names = briefcase ? relatedNames(tables, briefcase) : []
    const others = briefcase && names.length > 0 ? await holdTables(briefcase, names) : []
    const keeper = plainKeeper(briefcase)
    const exchange = new Exchange({ transport, tables, others, keeper, onError, signal })
    if (exchange.hasUnanswered) await exchange.finishUnanswered()

    let held: Failure[] = []
    const choose = (): BatchPlan['ready'] => {
      const plan = exchange.plan(true)
      held = plan.held.flatMap((each) => heldFailure(tables, each))
      const isWhole = plan.held.length + plan.failed.length === 0
      return isWhole || onError === 'continue' ? plan.ready : []
    }
    for (let round = 1; ; round++) {
      await exchange.sendNew(choose)
      if (!policy || round > CONFLICT_ROUNDS || !resolveConflicts(tables, policy)) break
    }
    const failures = [...failuresIn(tables), ...held]
    return { ok: failures.length === 0, failures }
  })
}

/** A row that waits for a failed master is not at fault; one whose master was left out is. */
function heldFailure(
  tables: readonly DataTable[],
  { core, record, master }: BatchPlan['held'][number],
): Failure[] {
  if (tables.some(({ name }) => name === master)) return []
  const table = tables.find((each) => each.core === core)!
  const message = `This row of "${core.name}" refers to a new row of "${master}". Apply the two tables together.`
  return [{ table, row: core.rowAt(record.slot), code: 'constraint', message }]
}
