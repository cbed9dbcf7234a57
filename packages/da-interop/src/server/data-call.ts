import {
  ValiseError,
  type Batch,
  type Schema,
  type TableSchema,
  type Transport,
} from '@valise/protocol'
import { tableNamed } from '@valise/protocol/internal'
import type { DataStreamer } from '@valise/streamer'
import { spellingIn } from '../find-named.js'

/** What a method of the data service works with. */
export interface DataCall {
  readonly transport: Transport
  /** As this caller sees it. */
  readonly schema: Schema
  readonly streamer: DataStreamer
  readonly onError: Batch['onError']
  readonly signal: AbortSignal
}

/** A table by its name in any case. Throws `unknown-table`. */
export function tableIn(schema: Schema, name: string): TableSchema {
  return tableNamed(schema, spellingIn(schema.tables, name))
}

export function refuseSql(carrier: string): ValiseError {
  const message = `${carrier} carries SQL, and Valise runs no SQL from clients. Use a Dynamic Where, or put the statement in the schema.`
  return new ValiseError('unsupported', message)
}
