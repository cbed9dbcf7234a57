import { ValiseError, type Batch, type Delta } from '@valise/protocol'
import type { UpdateContext, UpdateOptions } from './update-context.js'

/** Applies a batch in one transaction, and resolves with one delta for each one sent. */
export async function applyBatch<Session>(
  _context: UpdateContext<Session>,
  _batch: Batch,
  _options: UpdateOptions = {},
): Promise<Delta[]> {
  throw new ValiseError('unsupported', 'This service does not apply changes yet.')
}
