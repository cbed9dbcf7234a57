import type { Dataset, Field } from '@valise/protocol'
import { sql, type Expression, type Kysely, type RawBuilder } from 'kysely'
import { datasetOfRowTexts, rowText } from './row-text.js'

const FIRST_PIECE_ROWS = 500
const LARGEST_PIECE_ROWS = 4000
const PIECE_BYTES = 2 ** 20

export interface PieceQuery {
  readonly name: string
  readonly fields: readonly Field[]
  /** For each field, its value as text. */
  readonly texts: readonly Expression<unknown>[]
  /** The whole statement around a select list. */
  readonly statement: (list: Expression<unknown>) => RawBuilder<unknown>
  /** The most rows that the statement can yield. */
  readonly maxRecords: number
}

export interface Piece {
  /** It holds on to the rows' text, so copy what is to be kept. */
  readonly dataset: Dataset
  /** The length of its values' text. */
  readonly bytes: number
}

type TextRow = { readonly text: string }

/** Runs a query through a SQL cursor, which needs nothing of the connection but its transaction. */
export async function* readInPieces(db: Kysely<unknown>, query: PieceQuery): AsyncGenerator<Piece> {
  const statement = query.statement(sql`${rowText(query.fields, query.texts)} as text`)
  const run = async (text: RawBuilder<unknown>): Promise<TextRow[]> =>
    (await sql<TextRow>`${text}`.execute(db)).rows
  if (query.maxRecords <= FIRST_PIECE_ROWS) return yield decode(query, await run(statement))

  await run(sql`declare valise_rows no scroll cursor for ${statement}`)
  const fetch = (count: number): { count: number; rows: Promise<TextRow[]> } => {
    const rows = run(sql`fetch ${sql.lit(count)} from valise_rows`)
    // It may fail before anyone awaits it.
    rows.catch(() => {})
    return { count, rows }
  }
  let ahead = fetch(FIRST_PIECE_ROWS)
  let nextCount = FIRST_PIECE_ROWS
  try {
    for (let more = true; more;) {
      const rows = await ahead.rows
      more = rows.length === ahead.count
      if (more) {
        // The database works on the next piece while this one is decoded, once the request has left.
        ahead = fetch(nextCount)
        await new Promise(setImmediate)
      }
      const piece = decode(query, rows)
      const fitting = Math.ceil((PIECE_BYTES * rows.length) / (piece.bytes + 1))
      nextCount = Math.min(fitting, LARGEST_PIECE_ROWS)
      yield piece
    }
  } finally {
    // A reader that gives up rolls back next, and the connection has to be free for that.
    await ahead.rows.catch(() => {})
  }
  await run(sql`close valise_rows`)
}

function decode({ name, fields }: PieceQuery, rows: readonly TextRow[]): Piece {
  const texts = rows.map(({ text }) => text)
  const bytes = texts.reduce((sum, text) => sum + text.length, 0)
  return { dataset: datasetOfRowTexts(name, fields, texts), bytes }
}
