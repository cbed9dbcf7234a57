import { unsupported } from './findings.js'

/** One token of SQL. Strings, quoted names, dollar quotes and comments are whole tokens. */
const TOKEN =
  /--.*|\/\*[^]*?(?:\*\/|$)|[Ee]'(?:[^'\\]|\\[^]|'')*'?|'[^']*'?|"[^"]*"?|(\$(?:[A-Za-z_]\w*)?\$)[^]*?(?:\1|$)|[:.]*\w+|\s+|[^]/g

const UNITS = /^(?:sec|min|hour|day|week|month|year)$/i
const MOST_DEPTH = 50

/** Each takes as many arguments as it declares. */
const macros = new Map<string, (...values: string[]) => string>([
  ['date', () => 'current_date'],
  ['time', () => 'localtime'],
  ['datetime', () => 'localtimestamp'],
  ['copy', (text, index, count) => `substr(${text}, ${index}, ${count})`],
  ['addtime', (date, count, unit) => `((${date}) + (${count}) * interval '1 ${unitOf(unit)}')`],
])

/** Data Abstract has these, but what their arguments mean is not published. */
const UNKNOWN_ARGUMENTS =
  /^(?:DatePart|FormatDate(?:Time)?|Length|LowerCase|UpperCase|Trim(?:Left|Right)?|NoLockHint)$/i

/** SQL with its macros in PostgreSQL's words, and `{WHERE}` left. Throws `unsupported`. */
export function expandMacros(sql: string): string {
  const tokens = sql.match(TOKEN) ?? []
  let at = 0

  function peek(): string | undefined {
    let ahead = at
    while (tokens[ahead]?.trim() === '') ahead++
    return tokens[ahead]
  }

  function take(): string {
    while (tokens[at]?.trim() === '') at++
    return next()
  }

  function next(): string {
    if (at < tokens.length) return tokens[at++]!
    throw unsupported('Its SQL has a macro that is never closed.')
  }

  function call(name: string, depth: number): string {
    const macro = macros.get(name.toLowerCase())
    if (!macro) throw unsupported(`Its SQL has the macro ${name}, which Valise cannot expand.`)
    if (depth > MOST_DEPTH) throw unsupported(`Its SQL nests macros more than ${MOST_DEPTH} deep.`)
    const values = peek() === '(' && take() ? valuesOf(depth) : []
    if (values.length === macro.length) return macro(...values)
    throw unsupported(`Its SQL gives ${name} ${values.length} arguments, not ${macro.length}.`)
  }

  /** The arguments up to the closing parenthesis. A macro among them has no braces of its own. */
  function valuesOf(depth: number): string[] {
    const values = ['']
    for (let open = 0, token = next(); open > 0 || token !== ')'; token = next()) {
      open += Number(token === '(' || token === '[') - Number(token === ')' || token === ']')
      const isMacro = macros.has(token.toLowerCase()) || UNKNOWN_ARGUMENTS.test(token)
      if (isMacro && peek() === '(') token = call(token, depth + 1)
      if (token === ',' && open === 0) values.push('')
      else values[values.length - 1] += token.startsWith('--') ? ' ' : token
    }
    return values.join('').trim() === '' ? [] : values.map((value) => value.trim())
  }

  function braced(): string {
    const name = take()
    const expansion = name.toUpperCase() === 'WHERE' ? '{WHERE}' : call(name, 1)
    if (take() === '}') return expansion
    throw unsupported(`Its SQL has more than the macro ${name} in one pair of braces.`)
  }

  let expanded = ''
  while (at < tokens.length) {
    const token = next()
    expanded += token === '{' ? braced() : token
  }
  return expanded
}

function unitOf(unit: string): string {
  if (UNITS.test(unit)) return unit.toLowerCase()
  throw unsupported(`Its SQL gives AddTime the unknown unit ${unit}.`)
}
