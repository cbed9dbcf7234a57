import { ValiseError, type Delta, type Schema } from '@valise/protocol'
import type { DataStreamer } from '@valise/streamer'
import type { Limits } from '../service/limits.js'
import { readBody } from './read-body.js'

const ALWAYS_READ_CELLS = 1_000_000

/** The deltas in a request's body, as the packet has them: the schema is for the service to apply. */
export async function readDeltas(
  request: Request,
  reader: DataStreamer,
  { schema, limits }: { readonly schema: Schema; readonly limits: Limits },
): Promise<Delta[]> {
  // One bit of a packet can stand for a NULL, so a small body could still fill the memory.
  const widest = Math.max(1, ...schema.tables.map(({ fields }) => fields.length))
  let cellsLeft = Math.max(limits.maxChanges * widest, ALWAYS_READ_CELLS)
  reader.maxCells = Math.min(reader.maxCells, cellsLeft)
  await reader.initializeRead(await readBody(request, limits.maxBodyBytes))
  if (reader.deltaCount === 0 && reader.datasetCount > 0) {
    throw new ValiseError('invalid-packet', 'The packet holds tables but no deltas. Send changes.')
  }
  return reader.deltaNames.map((name) => {
    const delta = reader.readDelta(name)
    cellsLeft -= delta.changes.length * delta.fields.length
    if (cellsLeft >= 0) return delta
    const message = `The batch holds more values than ${limits.maxChanges} changes can (maxChanges). Send fewer at a time.`
    throw new ValiseError('limit-exceeded', message)
  })
}
