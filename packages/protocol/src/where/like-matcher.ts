const ANY_ONE = -1
const ANY_RUN = -2

/**
 * The test for a LIKE pattern: `%` is any run of characters, `_` any one, and a backslash makes the
 * next stand for itself. It never takes more steps than the pattern's length times the text's.
 */
export function likeMatcher(pattern: string, ignoreCase: boolean): (text: string) => boolean {
  const tokens = tokenize(ignoreCase ? lowerCase(pattern) : pattern)
  return (text) => matches(tokens, ignoreCase ? lowerCase(text) : text)
}

/** Code points, and the two wildcards. A backslash at the very end stands for nothing. */
function tokenize(pattern: string): number[] {
  const tokens: number[] = []
  let escaped = false
  for (const character of pattern) {
    if (escaped || !'\\%_'.includes(character)) tokens.push(character.codePointAt(0)!)
    else if (character !== '\\') tokens.push(character === '%' ? ANY_RUN : ANY_ONE)
    escaped = !escaped && character === '\\'
  }
  return tokens
}

/** On a mismatch only the latest `%` takes more text: whatever an earlier one could take, so can it. */
function matches(tokens: readonly number[], text: string): boolean {
  let next = 0
  let at = 0
  let afterRun = -1
  let runEnd = 0
  while (at < text.length) {
    const token = tokens[next]
    if (token === ANY_RUN) {
      afterRun = ++next
      runEnd = at
      if (next === tokens.length) return true
    } else if (token === ANY_ONE || token === text.codePointAt(at)) {
      next++
      at += widthAt(text, at)
    } else if (afterRun >= 0) {
      next = afterRun
      at = runEnd += widthAt(text, runEnd)
    } else return false
  }
  while (tokens[next] === ANY_RUN) next++
  return next === tokens.length
}

function widthAt(text: string, at: number): number {
  return text.codePointAt(at)! > 0xffff ? 2 : 1
}

/** One character for one, as PostgreSQL does it; JavaScript treats these two by their context. */
function lowerCase(text: string): string {
  return text.replaceAll('İ', 'i').replaceAll('Σ', 'σ').toLowerCase()
}
