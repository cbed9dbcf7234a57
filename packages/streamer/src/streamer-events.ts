import type { Dataset, Delta, Field, Value } from '@valise/protocol'

/** What a streamer's handlers get. A handler that throws stops the call that raised its event. */
export interface StreamerEvents {
  initialized: { readonly mode: 'read' | 'write' }
  finalized: { readonly mode: 'read' | 'write' }
  /** After decoding, and before the target takes it. */
  readDataset: { readonly name: string; readonly dataset: Dataset }
  readDelta: { readonly name: string; readonly delta: Delta }
  /** Before writing. A dataset written in pieces raises it once, with its fields and no rows. */
  writeDataset: { readonly name: string; readonly dataset: Dataset }
  writeDelta: { readonly name: string; readonly delta: Delta }
  readDatasetProgress: StreamerProgressEvent
  readDeltaProgress: StreamerProgressEvent
  writeDatasetProgress: StreamerProgressEvent
  writeDeltaProgress: StreamerProgressEvent
  readFieldValue: FieldValueEvent
  /** Raised for each value just before `writeFieldValue`, which sees what it leaves. */
  beforeFieldValueSerialization: FieldValueEvent
  writeFieldValue: FieldValueEvent
}

/** Raised once for each row or change. */
export interface StreamerProgressEvent {
  readonly name: string
  /** How many are done, from 1. */
  readonly current: number
  /** For a dataset written in pieces, the rows of the pieces so far. */
  readonly total: number
}

/** Raised for each cell of a dataset, and for each value that a delta carries. */
export interface FieldValueEvent {
  /** The name of the dataset or delta. */
  readonly name: string
  readonly field: Field
  /** The position of the row in `dataset`, or of the change in its delta. */
  readonly row: number
  /** The rows that the value comes from, unless it is in a delta. */
  readonly dataset?: Dataset
  /** In a delta, which of the change's values it is. */
  readonly side?: 'old' | 'new'
  /** Assign to it to replace the value. The new one has to suit the field. */
  value: Value
}
