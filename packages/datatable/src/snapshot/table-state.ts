import { ValiseError, type TableQuery } from '@valise/protocol'
import { decodeValue, RowDigests, valueToJson } from '@valise/protocol/internal'
import type { Replacement } from '../editing/temporary-keys.js'
import type { FrozenBatch, TableDescription } from '../sync/origin.js'
import type { TableCore } from '../table-core.js'
import type { Json, TableSnapshot } from './table-snapshot.js'

/** Stored in briefcases. A change that an older release would misread needs a new version. */
const VERSION = 1

export interface TableState {
  readonly version: typeof VERSION
  readonly nextRecordId: number
  readonly nextTemporaryKey: number
  readonly replacedKeys: readonly (readonly [field: string, from: Json, to: Json])[]
  readonly internalFields: readonly string[]
  readonly useFullDelta: boolean
  readonly description: TableDescription
  readonly query: TableQuery
  readonly cursor?: string
  readonly batch?: FrozenBatch
}

/** The state of a table from a file that another product wrote. */
const FOREIGN: TableState = {
  version: VERSION,
  nextRecordId: 1,
  nextTemporaryKey: -1,
  replacedKeys: [],
  internalFields: [],
  useFullDelta: true,
  description: {},
  query: {},
}

export function stateOf(core: TableCore): Json {
  const { description, query, cursor, batch } = core.origin
  const state: TableState = {
    version: VERSION,
    nextRecordId: core.store.nextRecordId,
    nextTemporaryKey: core.temporaryKeys.next,
    replacedKeys: core.temporaryKeys.replacements.map(([field, from, to]) => [
      field,
      valueToJson(from),
      valueToJson(to),
    ]),
    internalFields: core.fields.internalNames,
    useFullDelta: core.useFullDelta,
    description,
    query,
    ...(cursor && { cursor: cursor.toString() }),
    ...(batch && { batch }),
  }
  // Every member is JSON, but interfaces have no index signature to show it.
  return state as unknown as Json
}

export function readState({ base, state }: TableSnapshot): TableState {
  if (state === undefined) return FOREIGN
  // A briefcase returns what `stateOf` gave it, under a checksum, so the version settles the shape.
  const stored = state as unknown as TableState | null
  if (stored?.version === VERSION) return stored
  const message = `Table "${base.name}" was saved by a newer Valise (state version ${stored?.version}). Upgrade to open it.`
  throw new ValiseError('newer-briefcase', message, { table: base.name })
}

export function replacementsIn(snapshot: TableSnapshot): Replacement[] {
  return readState(snapshot).replacedKeys.flatMap(([name, from, to]) => {
    const field = snapshot.base.fields.find((each) => each.name === name)
    return field ? [[name, decodeValue(field, from), decodeValue(field, to)] as const] : []
  })
}

export function descriptionOf(snapshot: TableSnapshot): TableDescription {
  return readState(snapshot).description
}

export function restoreState(core: TableCore, snapshot: TableSnapshot): void {
  const state = readState(snapshot)
  core.useFullDelta = state.useFullDelta
  core.temporaryKeys.restore(state.nextTemporaryKey, replacementsIn(snapshot))
  core.origin.description = state.description
  core.origin.query = state.query
  core.origin.cursor = RowDigests.parse(state.cursor ?? '')
  core.origin.batch = state.batch
}
