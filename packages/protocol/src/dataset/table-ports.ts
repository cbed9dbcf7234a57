import type { Delta } from '../delta/delta.js'
import type { Field } from '../schema/field.js'
import type { Dataset } from './dataset.js'

// How streamers reach a DataTable, which lives in a package beside theirs.

/** Something whose rows can be written to a packet. */
export interface DatasetSource {
  toDataset(): Dataset
}

/** Something that a packet's rows can be read into. */
export interface DatasetTarget {
  readonly name: string
  /** The fields that hold data, which give a packet with no schema its exact types. */
  readonly realFields: readonly Field[]
  /** Takes the whole dataset, or throws and stays as it was. */
  loadDataset(dataset: Dataset, options?: LoadOptions): void
}

/** What happens to a table's own fields and rows when a dataset is read into it. */
export interface LoadOptions {
  /** Takes the dataset's fields in place of its own. By default, only if it has none. */
  readonly applySchema?: boolean
  /** Keeps the rows that are there. */
  readonly append?: boolean
}

/** Something whose pending changes can be written to a packet. */
export interface DeltaSource {
  toDelta(): Delta
}

/** Something that a packet's changes can be read into. */
export interface DeltaTarget {
  readonly name: string
  readonly realFields: readonly Field[]
  /** Takes the whole delta, or throws and stays as it was. */
  processDelta(delta: Delta): void
}
