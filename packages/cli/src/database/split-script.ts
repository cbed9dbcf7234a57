export interface Statement {
  readonly text: string
  /** Where it starts in the script, from 1. */
  readonly line: number
  /** The lines of data that follow a `COPY … FROM stdin`, if their end mark is there. */
  readonly data?: string
}

const WORD = /[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*/y
const DOLLAR_TAG = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y
const REST_OF_LINE = /[^\r\n]*/y
const COPY_DATA = /[^\r\n]*(?:\r\n?|\n)([^]*?)(?<=[\r\n])\\\.[ \t]*(?=[\r\n]|$)/y

export const COPY_FROM_STDIN = /^copy\s[^]*\sfrom\s+stdin\b/i

/** Cuts a script into statements and backslash commands, as psql does. */
export function* splitScript(script: string): Generator<Statement> {
  let [line, counted] = [1, 0]
  for (let at = skipBlank(script, 0); at < script.length; at = skipBlank(script, at)) {
    for (; counted < at; counted++) if (script[counted] === '\n') line++
    const isCommand = script[at] === '\\'
    const text = isCommand
      ? matchAt(REST_OF_LINE, script, at)![0]
      : script.slice(at, endOfStatement(script, at))
    at += text.length + 1
    const copy = COPY_FROM_STDIN.test(text) ? matchAt(COPY_DATA, script, at) : null
    at += copy?.[0].length ?? 0
    if (text !== '') yield { text: text.trimEnd(), line, data: copy?.[1] }
  }
}

/** The offset of the semicolon that ends the statement, or the script's length. */
function endOfStatement(script: string, start: number): number {
  let [parentheses, blocks, previous] = [0, 0, '']
  for (let at = start; at < script.length; at = skipBlank(script, at)) {
    if (script[at] === ';' && parentheses <= 0 && blocks === 0) return at
    const token = (matchAt(WORD, script, at) ?? matchAt(DOLLAR_TAG, script, at))?.[0] ?? script[at]!
    const word = token.toLowerCase()
    at += token.length
    if (token === '(') parentheses++
    else if (token === ')') parentheses--
    else if (token === "'" || token === '"' || /^\$.*\$$/.test(token)) at = after(token, script, at)
    else if (word === 'e' && script[at] === "'") at = afterEscapeString(script, at + 1)
    // A function's body may be BEGIN ATOMIC … END, with semicolons and CASE … END inside.
    else if (word === 'atomic' ? previous === 'begin' : blocks > 0 && word === 'case') blocks++
    else if (blocks > 0 && word === 'end') blocks--
    previous = word
  }
  return script.length
}

/** Skips white space and comments. A comment with no end is left for the database to refuse. */
function skipBlank(script: string, from: number): number {
  for (let at = from; ;) {
    if (at < script.length && ' \t\r\n\f\v'.includes(script[at]!)) at++
    else if (script.startsWith('--', at)) at += matchAt(REST_OF_LINE, script, at)![0].length
    else {
      const end = script.startsWith('/*', at) ? afterComment(script, at) : undefined
      if (end === undefined) return at
      at = end
    }
  }
}

function afterComment(script: string, start: number): number | undefined {
  const marks = Object.assign(/\/\*|\*\//g, { lastIndex: start })
  for (let depth = 0, mark; (mark = marks.exec(script));) {
    depth += mark[0] === '/*' ? 1 : -1
    if (depth === 0) return marks.lastIndex
  }
  return undefined
}

function afterEscapeString(script: string, from: number): number {
  for (let at = from; at < script.length; at++) {
    if (script[at] === '\\' || script.startsWith("''", at)) at++
    else if (script[at] === "'") return at + 1
  }
  return script.length
}

function after(closing: string, script: string, from: number): number {
  const at = script.indexOf(closing, from)
  return at < 0 ? script.length : at + closing.length
}

function matchAt(sticky: RegExp, script: string, at: number): RegExpExecArray | null {
  sticky.lastIndex = at
  return sticky.exec(script)
}
