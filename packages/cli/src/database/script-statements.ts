import { ValiseError } from '@valise/protocol'
import { COPY_FROM_STDIN, splitScript, type Statement } from './split-script.js'

/** The script runs in one transaction, its text is already decoded, and psql is not involved. */
const NEEDLESS =
  /^(?:(?:begin|start|commit|end)\b(?!\s+prepared)|set\s+(?:(?:session|local)\s+)?(?:client_encoding|names)\b|\\(?:(?:un)?restrict|encoding|q?echo|timing|set\s+ON_ERROR_STOP)\b)/i
const ENDS_TRANSACTION = /^(?:abort\b|prepare\s+transaction\b|rollback\b(?!(?:\s+\w+)?\s+to\b))/i
const PLAIN_COPY = /^copy\s([^]*)\sfrom\s+stdin$/i
const ROWS_AT_ONCE = 5000

/** Where COPY's escapes and those of an `E'…'` string differ. */
const RESPELLED: Record<string, string> = {
  "'": "''",
  "\\'": "''",
  '\\v': '\\013',
  '\\u': 'u',
  '\\U': 'U',
}

/** The statements that do in one transaction what psql would do with a script. */
export function scriptStatements(script: string): Statement[] {
  if (script.includes('\0')) {
    const message =
      'The init SQL holds a NUL character, so it is not text or is in another encoding.'
    throw new ValiseError('init-failed', message)
  }
  return [...splitScript(script.replace(/^\uFEFF/, ''))].flatMap((statement) => {
    const { text, line } = statement
    if (NEEDLESS.test(text)) return []
    if (text.startsWith('\\')) throw refusal(line, `${text.split(/\s/)[0]} is a command of psql`)
    if (ENDS_TRANSACTION.test(text)) throw refusal(line, 'it would end the transaction')
    return COPY_FROM_STDIN.test(text) ? insertsFor(statement) : [statement]
  })
}

/** Inserts need nothing of the driver, so they work alike on PostgreSQL and PGlite. */
function insertsFor({ text, line, data }: Statement): Statement[] {
  const target = PLAIN_COPY.exec(text)?.[1]?.replaceAll('\n', ' ')
  if (target === undefined) throw refusal(line, 'COPY is supported only with no options')
  if (data === undefined) throw refusal(line, 'the data of COPY has no end mark, so it is cut off')
  const rows = data.split(/\r\n?|\n/).slice(0, -1)
  const inserts: Statement[] = []
  for (let at = 0; at < rows.length; at += ROWS_AT_ONCE) {
    const values = rows
      .slice(at, at + ROWS_AT_ONCE)
      .map((row) => `(${row.split('\t').map(literal).join(',')})`)
    const insert = `insert into ${target} overriding system value values\n${values.join(',\n')}`
    inserts.push({ text: insert, line: line + at })
  }
  return inserts
}

function literal(cell: string): string {
  if (cell === '\\N') return 'null'
  return `E'${cell.replace(/\\.|'/g, (escape) => RESPELLED[escape] ?? escape)}'`
}

function refusal(line: number, reason: string): ValiseError {
  const message = `The init SQL cannot run because of line ${line}: ${reason}. Change that line, or load the file with psql.`
  return new ValiseError('init-failed', message)
}
