import { ValiseError } from '@valise/protocol'
import type { TableCore } from './table-core.js'

/** Runs an operation on tables. Their listeners hear of it when all of it is done. */
export function change<T>(cores: readonly TableCore[], work: () => T): T {
  const busy = cores.find((core) => core.busy)
  if (busy) {
    const message = `Table "${busy.name}" cannot change while it is being saved.`
    throw new ValiseError('table-busy', message, { table: busy.name })
  }
  for (const core of cores) core.depth++
  try {
    return work()
  } finally {
    for (const core of cores) core.depth--
    for (const core of cores) if (core.depth === 0) core.notifier.flushWritten()
    for (const core of cores) if (core.depth === 0) core.notifier.flush()
  }
}

/** Like `change`, but if the work throws, the rows that it wrote are put back. */
export function changeAtomically(core: TableCore, work: () => void): void {
  change([core], () => {
    const undo: NonNullable<TableCore['undo']> = (core.undo = [])
    try {
      work()
    } catch (error) {
      core.undo = undefined
      for (const [slot, record] of undo.reverse()) core.write(slot, record)
      core.notifier.dropRows()
      throw error
    } finally {
      core.undo = undefined
    }
  })
}

/** Tells of a change that the table cannot see: in a calculation, or in what one reads. */
export function announce(core: TableCore, slot = -1): void {
  change([core], () => {
    core.epoch++
    core.touch()
    const record = core.store.record(slot)
    if (slot >= 0) core.notifier.noteRow(slot, record, record)
  })
}
