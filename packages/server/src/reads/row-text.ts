import { valueReader } from '@valise/business-processor/internal'
import { Dataset, ValiseError, type Field } from '@valise/protocol'
import { dataTypes, type Column } from '@valise/protocol/internal'
import { sql, type Expression, type RawBuilder } from 'kysely'

// A row travels as one string, since a driver spends most of its time on each value that it parses
// and on the object that holds them. Two control characters carry the structure.

const SEPARATOR = '\x01'
/** Alone, it is NULL. Before `s` or `m`, it is a separator or a mark that the value itself holds. */
const MARK = '\x02'

/** The values of a row, each already text, as one string for `datasetOfRowTexts`. */
export function rowText(
  fields: readonly Field[],
  texts: readonly Expression<unknown>[],
): RawBuilder<string> {
  const parts = texts.map((text, at) =>
    isText(fields[at]!)
      ? sql`replace(replace((${text}) collate "C", chr(2), chr(2) || 'm'), chr(1), chr(2) || 's')`
      : sql`(${text}) collate "C"`,
  )
  return sql`array_to_string(array[${sql.join(parts)}]::text[], chr(1), chr(2))`
}

/** Its columns keep the strings, and decode a value each time that it is asked for. */
export function datasetOfRowTexts(
  name: string,
  fields: readonly Field[],
  rows: readonly string[],
): Dataset {
  const starts = valueStarts(name, fields.length, rows)
  const stride = fields.length + 1
  const columns = fields.map((field, position): Column => {
    const [read, escaped] = [valueReader(field), isText(field)]
    return {
      get(row) {
        const at = row * stride + position
        const text = rows[row]!.slice(starts[at], starts[at + 1]! - 1)
        if (text === MARK) return null
        try {
          return read(escaped && text.includes(MARK) ? unescaped(text) : text)
        } catch (cause) {
          throw mistyped(name, cause)
        }
      },
    }
  })
  return Dataset.fromColumns(name, fields, columns, rows.length)
}

/** For each row, where each value starts, and then where one more would. */
function valueStarts(table: string, fieldCount: number, rows: readonly string[]): Int32Array {
  const starts = new Int32Array(rows.length * (fieldCount + 1))
  let at = 0
  for (const text of rows) {
    let start = 0
    for (let field = 1; field < fieldCount; field++) {
      starts[++at] = start = text.indexOf(SEPARATOR, start) + 1
    }
    // Only text is escaped, so one too many means text in a column that is said to hold none.
    if (text.includes(SEPARATOR, start)) throw mistyped(table)
    starts[++at] = text.length + 1
    at++
  }
  return starts
}

function isText(field: Field): boolean {
  return dataTypes[field.dataType].kind === 'text'
}

function unescaped(text: string): string {
  return text.replaceAll(`${MARK}s`, SEPARATOR).replaceAll(`${MARK}m`, MARK)
}

function mistyped(table: string, cause?: unknown): ValiseError {
  const message = `Table "${table}" holds a value that does not suit its field in the schema.`
  return new ValiseError('invalid-schema', message, { cause })
}
