import { printable } from './printable.js'

export interface Column {
  readonly title: string
  readonly alignRight?: boolean
}

const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/u
const DOUBLE_WIDTH =
  /[\p{sc=Han}\p{sc=Hangul}\p{Emoji_Presentation}\u3000-\u30ff\uff01-\uff60\uffe0-\uffe6]/u

/** Lines that show rows of text in aligned columns, under a heading. */
export function textTable(
  columns: readonly Column[],
  rows: readonly (readonly string[])[],
): string[] {
  const cells = [columns.map(({ title }) => title), ...rows].map((row) => row.map(printable))
  const widths = columns.map((_, at) =>
    cells.reduce((widest, row) => Math.max(widest, widthOf(row[at]!)), 0),
  )
  const rule = widths.map((width) => '-'.repeat(width))
  const pad = (cell: string, at: number): string => {
    const gap = ' '.repeat(widths[at]! - widthOf(cell))
    return columns[at]!.alignRight ? gap + cell : cell + gap
  }
  return [cells[0]!, rule, ...cells.slice(1)].map((row) => `  ${row.map(pad).join('  ')}`.trimEnd())
}

/** The columns that a terminal gives a text, near enough. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length
  let width = 0
  for (const each of text) width += ZERO_WIDTH.test(each) ? 0 : DOUBLE_WIDTH.test(each) ? 2 : 1
  return width
}
