import { ValiseError } from '@valise/protocol'

/** A piece of hand-written SQL: text to pass on, a `:name`, or the `{WHERE}` mark. */
export type StatementPart =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'parameter'; readonly name: string }
  | { readonly kind: 'where' }

const WORD = String.raw`[A-Za-z_\P{ASCII}][\w\P{ASCII}]*`
const QUOTED_NAME = String.raw`"[^"]*(?:""[^"]*)*"`
const TOKEN = new RegExp(
  [
    String.raw`(?<comment>--[^\r\n]*)`,
    String.raw`(?<block>/\*)`,
    String.raw`[Ee]'[^'\\]*(?:(?:\\[^]|'')[^'\\]*)*'`,
    String.raw`'[^']*'`,
    QUOTED_NAME,
    String.raw`(?<unclosed>[Ee]?'|")`,
    String.raw`(?<dollar>\$(?:${WORD})?\$)`,
    String.raw`(?<numbered>\$\d+)`,
    String.raw`[A-Za-z_\P{ASCII}][\w$\P{ASCII}]*`,
    '::',
    `:(?<name>${WORD}|${QUOTED_NAME})`,
    String.raw`(?<where>\{(?:WHERE|Where|where)\})`,
    String.raw`\s+|[^]`,
  ].join('|'),
  'uy',
)

/**
 * Splits SQL at its `:name` or `:"odd name"` parameters and `{WHERE}` marks. Strings, quoted names,
 * dollar quotes and `::` casts are left alone, and so is a slice such as `a[1:n]`. Comments and a
 * final semicolon are dropped, so that the result can be a subquery. Throws `invalid-schema`.
 */
export function scanStatement(source: string): StatementPart[] {
  const parts: StatementPart[] = []
  let text = ''
  let brackets = 0
  const mark = (part: StatementPart): void => {
    parts.push({ kind: 'text', text }, part)
    text = ''
  }
  for (let start = 0, end: number; start < source.length; start = end) {
    TOKEN.lastIndex = start
    const match = TOKEN.exec(source)!
    const { comment, block, unclosed, dollar, numbered, name, where } = match.groups!
    end = block ? endOfComment(source, start) : TOKEN.lastIndex
    if (dollar) end = endOfDollarQuote(source, start, dollar)
    if (unclosed) throw badStatement(source, start, 'a quote that is never closed')
    if (numbered) throw badStatement(source, start, `${numbered} where a :name belongs`)
    brackets += Number(match[0] === '[') - Number(match[0] === ']')
    if (comment || block) text += ' '
    else if (where) mark({ kind: 'where' })
    else if (name && !(brackets > 0 && /[\w")\]]/.test(source[start - 1]!))) {
      mark({ kind: 'parameter', name: unquoted(name) })
    } else text += source.slice(start, end)
  }
  const last = text.trimEnd()
  return [...parts, { kind: 'text', text: last.endsWith(';') ? last.slice(0, -1) : last }]
}

function unquoted(name: string): string {
  return name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name
}

/** Block comments nest in PostgreSQL. */
function endOfComment(source: string, start: number): number {
  let depth = 0
  for (const { 0: edge, index } of source.slice(start).matchAll(/\/\*|\*\//g)) {
    depth += edge === '/*' ? 1 : -1
    if (depth === 0) return start + index + 2
  }
  throw badStatement(source, start, 'a comment that is never closed')
}

function endOfDollarQuote(source: string, start: number, tag: string): number {
  const close = source.indexOf(tag, start + tag.length)
  if (close < 0) throw badStatement(source, start, `a ${tag} quote that is never closed`)
  return close + tag.length
}

/** The message gives the place and not the SQL, which a client must never see. */
function badStatement(source: string, at: number, fault: string): ValiseError {
  const line = source.slice(0, at).split('\n').length
  return new ValiseError('invalid-schema', `Line ${line} of the schema's SQL has ${fault}.`)
}
