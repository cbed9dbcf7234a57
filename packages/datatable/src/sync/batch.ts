import { ValiseError, type Batch, type Delta } from '@valise/protocol'
import { conformDelta, withSides } from '@valise/protocol/internal'
import { applyAnswer } from '../changes/apply-answer.js'
import { buildDelta } from '../changes/build-delta.js'
import { change } from '../operation.js'
import type { RowSnapshot, StoredError } from '../snapshot/table-snapshot.js'
import { isInFlight } from '../store/row-record.js'
import type { TableCore } from '../table-core.js'
import type { PendingRow } from './dependants.js'
import { withSiblings, type FrozenBatch } from './origin.js'
import { followReplacedKeys } from './replace-keys.js'

// A batch's life: planned, frozen, then either answered or thawed. While it is frozen, each of its
// rows keeps `original` and `sent` as they are, so the very same payload can be built again.

/** Returns the batch's tables. Call it right after `planBatch`, with no edit in between. */
export function freezeBatch(
  rows: readonly PendingRow[],
  id: string,
  onError: FrozenBatch['onError'],
): TableCore[] {
  const cores = [...new Set(rows.map(({ core }) => core))]
  const batch = { id, onError, tables: cores.map((core) => core.name) }
  change(cores, () => {
    for (const core of cores) core.origin.batch = batch
    for (const { core, record } of rows) {
      const { slot, original, current, recordId } = record
      core.write(slot, { original, current, recordId, sent: current })
    }
  })
  return cores
}

/** The payload of the frozen batch that these tables, in its order, make up. */
export function frozenBatch(cores: readonly TableCore[]): Batch {
  const { id, onError } = cores[0]!.origin.batch!
  const deltas = cores.map((core) => buildDelta(core, inFlight(core), (record) => record.sent!))
  return { id, onError, deltas }
}

/** Notes that the tables' frozen batches are about to be sent again. */
export function markResent(cores: readonly TableCore[]): void {
  change(cores, () => {
    for (const core of cores) {
      const { batch } = core.origin
      if (!batch || batch.resent) continue
      core.origin.batch = { ...batch, resent: true }
      core.touch()
    }
  })
}

/** Ends a batch that will have no answer. Its rows stay pending, marked with `error` if given. */
export function thawBatch(cores: readonly TableCore[], error?: StoredError): void {
  change(cores, () => {
    for (const core of cores) {
      for (const record of inFlight(core))
        core.write(record.slot, { ...record, sent: undefined, error })
      core.origin.batch = undefined
      core.touch()
    }
  })
}

/** Takes in the whole reply, or throws and leaves the batch frozen. `others` follow its keys. */
export function answerBatch(
  cores: readonly TableCore[],
  reply: readonly Delta[],
  others: readonly TableCore[],
): void {
  const answers = cores.map((core) => {
    const changes = changesFor(core, reply)
    return inFlight(core).map((record) => {
      const answer = changes.get(record.recordId!)
      if (answer) return { record, answer }
      const message = `The server's reply does not mention change ${record.recordId} of table "${core.name}".`
      throw new ValiseError('invalid-packet', message, { table: core.name })
    })
  })
  const family = withSiblings([...cores, ...others])
  change(family, () => {
    for (const [at, core] of cores.entries()) {
      for (const { record, answer } of answers[at]!) applyAnswer(core, record, record.sent!, answer)
      core.origin.batch = undefined
      core.touch()
    }
    followReplacedKeys(family)
  })
}

/** The reply's changes to a table, by record id, without the fields that the table did not fetch. */
function changesFor(
  core: TableCore,
  reply: readonly Delta[],
): Map<number, Delta['changes'][number]> {
  const delta = reply.find(({ name }) => name === core.name)
  if (!delta) return new Map()
  const { stored, real } = core.fields
  const known = delta.fields.map(({ name }) => real.some((field) => field.name === name))
  const knowsAll = known.every(Boolean)
  const only = <T>(values: readonly T[]): readonly T[] =>
    knowsAll ? values : values.filter((_, at) => known[at])
  const changes = delta.changes.map((each) => withSides(each, [], only(each.newValues)))
  const conformed = conformDelta({ ...delta, fields: only(delta.fields), changes }, stored)
  return new Map(conformed.changes.map((each) => [each.recordId, each]))
}

function inFlight(core: TableCore): RowSnapshot[] {
  return core.store.pending().filter(isInFlight)
}
