const PIECE = 2 ** 16

/**
 * Runs a replacement over a text piece by piece, cutting only before `mark`. A single `replace`
 * holds all its matches at once, and millions of them would exhaust the heap.
 */
export function replaceInPieces(
  text: string,
  mark: string,
  replace: (piece: string) => string,
): string {
  if (!text.includes(mark)) return text
  let result = ''
  for (let start = 0; start < text.length;) {
    const cut = text.indexOf(mark, start + PIECE)
    const end = cut < 0 ? text.length : cut
    result += replace(text.slice(start, end))
    start = end
  }
  return result
}
