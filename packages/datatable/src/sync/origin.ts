import { ValiseError, type Relationship, type TableQuery } from '@valise/protocol'
import type { RowDigests } from '@valise/protocol/internal'
import type { Cells } from '../store/row-record.js'
import type { TableCore } from '../table-core.js'

/** What the server says of a table besides its fields. */
export interface TableDescription {
  /** Those in which the table is master or detail. */
  readonly relationships?: readonly Relationship[]
  /** The shared scripts of the schema and of the table. */
  readonly rules?: readonly { readonly name: string; readonly source: string }[]
  readonly readOnly?: boolean
}

/** A batch that was frozen, and may have been sent, but has had no answer. */
export interface FrozenBatch {
  readonly id: string
  readonly onError: 'halt' | 'continue'
  /** Every table that has rows in it, in the order of their deltas. */
  readonly tables: readonly string[]
  /** More than one copy may have left, so what befalls the first says nothing of the batch. */
  readonly resent?: true
}

/** A table's ties to its server. */
export class Origin {
  readonly #core: TableCore
  description: TableDescription = {}
  /** What was asked for, so that a refresh can ask again. Its parameters are in JSON form. */
  query: TableQuery = {}
  cursor: RowDigests | undefined
  batch: FrozenBatch | undefined
  /** The tables that were fetched with this one, whose foreign keys follow its keys. */
  siblings: readonly TableCore[] = []

  constructor(core: TableCore) {
    this.#core = core
  }

  /** Has the next refresh fetch these rows again, since the cursor no longer describes them. */
  forget(...rows: readonly (Cells | null)[]): void {
    if (!this.cursor) return
    const keyOf = this.#core.fields.keyOf()
    for (const cells of rows) if (cells) this.cursor.forget(keyOf(cells))
  }

  /** Guards operations that would change what an unanswered batch has to send again. */
  requireAnswered(): void {
    if (!this.batch) return
    const table = this.#core.name
    const message = `Table "${table}" has changes that were sent and not answered. Call applyChanges first.`
    throw new ValiseError('batch-unanswered', message, { table })
  }
}

/** The tables, then those of their siblings whose names are not yet among them. */
export function withSiblings(cores: readonly TableCore[]): TableCore[] {
  const byName = new Map<string, TableCore>()
  for (const core of [...cores, ...cores.flatMap(({ origin }) => origin.siblings)]) {
    if (!byName.has(core.name)) byName.set(core.name, core)
  }
  return [...byName.values()]
}

/** Every relationship that any of the tables knows of, once each. */
export function relationshipsOf(cores: readonly TableCore[]): Relationship[] {
  const all = cores.flatMap(({ origin }) => origin.description.relationships ?? [])
  return [...new Map(all.map((each) => [JSON.stringify(each), each])).values()]
}
