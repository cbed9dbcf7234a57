import { ValiseError, type Dataset, type TableData } from '@valise/protocol'
import { RowDigests, sameForm, type ValueKey } from '@valise/protocol/internal'
import { applyFields, replaceRows } from '../changes/load-rows.js'
import { mergeRows } from '../changes/merge-rows.js'
import { change } from '../operation.js'
import { compactIfDue } from '../store/rebuild-store.js'
import type { TableCore } from '../table-core.js'

/**
 * Takes in the reply to a request made with the cursor `asked`. Returns `false`, and takes in
 * nothing, if the table has since moved on from that cursor, for the reply may then be older.
 */
export function refreshRows(core: TableCore, data: TableData, asked: string): boolean {
  if (cursorOf(core) !== asked) return false
  change([core], () => (data.partial ? takePatch(core, data) : takeWhole(core, data)))
  return true
}

export function cursorOf(core: TableCore): string {
  return core.origin.cursor?.toString() ?? ''
}

function takePatch(core: TableCore, { dataset, cursor = '' }: TableData): void {
  if (!core.origin.cursor) {
    const message = `The server sent part of table "${core.name}" when all of it was asked for.`
    throw new ValiseError('invalid-packet', message, { table: core.name })
  }
  const { digests, buckets } = core.origin.cursor.patched(cursor)
  if (buckets.size === 0) return
  merge(core, dataset, digests, (key) => buckets.has(digests.bucketOf(key)))
}

function takeWhole(core: TableCore, { dataset, cursor = '' }: TableData): void {
  const digests = RowDigests.parse(cursor)
  if (core.store.slotCount === 0 && core.drafts.size === 0) {
    replaceRows(core, dataset, dataset.fields)
    core.origin.cursor = digests
    return
  }
  const { real } = core.fields
  const isReshaped =
    real.length !== dataset.fields.length ||
    dataset.fields.some((field, at) => field.name !== real[at]!.name || !sameForm(field, real[at]!))
  if (isReshaped) core.origin.requireAnswered()
  if (JSON.stringify(real) !== JSON.stringify(dataset.fields) && !core.origin.batch) {
    applyFields(core, dataset.fields)
  }
  merge(core, dataset, digests, () => true)
}

function merge(
  core: TableCore,
  dataset: Dataset,
  digests: RowDigests | undefined,
  covers: (key: ValueKey) => boolean,
): void {
  const [before, version] = [cursorOf(core), core.version]
  const waiting = mergeRows(core, dataset, { positions: core.fields.identityPositions, covers })
  core.origin.cursor = digests
  for (const cells of waiting) core.origin.forget(cells)
  if (core.version !== version) compactIfDue(core)
  else if (cursorOf(core) !== before) core.touch()
}
