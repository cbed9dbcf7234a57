import { acceptDelta } from '@valise/business-processor/internal'
import { ValiseError, type Batch, type Delta } from '@valise/protocol'
import { conformDelta, notApplied, tableNamed } from '@valise/protocol/internal'
import { readLeniently } from './read-leniently.js'
import type { UpdateContext, UpdateOptions } from './update-context.js'

const BATCH_ID = /^[^\p{Control}\p{Surrogate}]{1,200}$/u

/** Throws `invalid-request` for an id that no receipt could have. */
export function checkBatchId(id: string | undefined): void {
  if (id === undefined || BATCH_ID.test(id)) return
  const message = 'A batch id is 1 to 200 characters of plain text. Use a random UUID.'
  throw new ValiseError('invalid-request', message, { applied: false })
}

/**
 * The batch's deltas under their tables' fields. What the caller may not know of is refused as if
 * it did not exist. Call it only once the batch is known to have no receipt, as its errors say so.
 */
export function acceptBatch<Session>(
  context: UpdateContext<Session>,
  { deltas }: Batch,
  { lenient }: UpdateOptions,
): Delta[] {
  try {
    const count = deltas.reduce((sum, { changes }) => sum + changes.length, 0)
    const { maxChanges } = context.limits
    if (count > maxChanges) {
      const message = `The batch has ${count} changes, and the limit is ${maxChanges} (maxChanges). Send fewer at a time.`
      throw new ValiseError('limit-exceeded', message)
    }
    const names = new Set<string>()
    return deltas.map((delta) => {
      const grant = context.grant(delta.name)
      const { name, fields } = tableNamed(grant ? context.schema : { tables: [] }, delta.name)
      if (names.size === names.add(name).size) {
        const message = `The batch has two deltas of "${name}". Put its changes in one.`
        throw new ValiseError('invalid-request', message, { table: name })
      }
      const hidden = grant?.hiddenFields ?? []
      const visible = hidden.length > 0 ? fields.filter((f) => !hidden.includes(f.name)) : fields
      const accepted = conformDelta(acceptDelta(delta, visible), fields)
      return lenient ? readLeniently(accepted, grant?.readOnlyFields) : accepted
    })
  } catch (error) {
    throw error instanceof ValiseError ? notApplied(error) : error
  }
}
