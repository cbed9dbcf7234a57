import { valueReader } from '@valise/business-processor/internal'
import { Dataset, ValiseError, type Field } from '@valise/protocol'
import { buildColumn } from '@valise/protocol/internal'
import { sql, type Expression, type Kysely, type RawBuilder } from 'kysely'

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
  readonly dataset: Dataset
  /** The length of its values' text. */
  readonly bytes: number
}

type TextRow = Record<string, string | null>

/** Runs a query through a SQL cursor, which needs nothing of the connection but its transaction. */
export async function* readInPieces(db: Kysely<unknown>, query: PieceQuery): AsyncGenerator<Piece> {
  const statement = query.statement(
    sql.join(query.texts.map((text, at) => sql`${text} as ${sql.id(`c${at}`)}`)),
  )
  const run = async (text: RawBuilder<unknown>): Promise<TextRow[]> =>
    (await sql<TextRow>`${text}`.execute(db)).rows
  if (query.maxRecords <= FIRST_PIECE_ROWS) return yield decode(query, await run(statement))

  await run(sql`declare valise_rows no scroll cursor for ${statement}`)
  const fetch = (count: number): { count: number; rows: Promise<TextRow[]> } => {
    const rows = run(sql`fetch ${sql.lit(count)} from valise_rows`)
    // It may fail before anyone awaits it, or after the reader has given up.
    rows.catch(() => {})
    return { count, rows }
  }
  let ahead = fetch(FIRST_PIECE_ROWS)
  let nextCount = FIRST_PIECE_ROWS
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
  await run(sql`close valise_rows`)
}

function decode({ name, fields }: PieceQuery, rows: readonly TextRow[]): Piece {
  let bytes = 0
  try {
    const columns = fields.map((field, at) => {
      const [read, alias] = [valueReader(field), `c${at}`]
      return buildColumn(field, rows.length, (row) => {
        const text = rows[row]![alias] ?? null
        bytes += text?.length ?? 0
        return read(text)
      })
    })
    return { dataset: Dataset.fromColumns(name, fields, columns, rows.length), bytes }
  } catch (cause) {
    const message = `Table "${name}" holds a value that does not suit its field in the schema.`
    throw new ValiseError('invalid-schema', message, { cause })
  }
}
