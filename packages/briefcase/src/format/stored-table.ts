import type { Json, RowSnapshot, TableSnapshot } from '@valise/datatable/internal'
import type { Dataset } from '@valise/protocol'
import { joinBytes } from '@valise/streamer/internal'
import { asciiJson, fromUtf8, toUtf8 } from './bytes.js'
import { openGaps, type Footing } from './footing.js'
import { fromEntry, toEntry, type OverlayEntry } from './overlay-entry.js'

/** A table as every kind of briefcase keeps it: rows in Bin2, and an overlay with all the rest. */
export interface StoredTable {
  readonly snapshot: TableSnapshot
  readonly footing: Footing
  /** Lines of JSON: one with the table's state, then an `OverlayEntry` on each. */
  readonly overlay: Uint8Array
}

/** Text goes to and from bytes in pieces of this size, as no string could hold a large overlay. */
const PIECE = 1 << 20
const NEWLINE = 10

/** Each save writes every changed row, but mostly the same ones as the last, so lines are kept. */
const knownLines = new WeakMap<Footing, WeakMap<RowSnapshot, string>>()
/** Beyond this many changed rows, their lines would take too much memory to keep. */
const MOST_KNOWN_LINES = 50_000

/** Costs in proportion to the changed rows. The snapshot must have the footing's base. */
export function storeTable(snapshot: TableSnapshot, footing: Footing): StoredTable {
  const pieces: Uint8Array[] = []
  let text = `${asciiJson({ state: snapshot.state })}\n`
  for (const line of overlayLines(snapshot, footing)) {
    text += line
    if (text.length < PIECE) continue
    pieces.push(toUtf8(text))
    text = ''
  }
  return { snapshot, footing, overlay: joinBytes([...pieces, toUtf8(text)]) }
}

/** The reverse of `storeTable`, but for the numbers of the slots. */
export function recoverTable(stored: Dataset, overlay: Uint8Array): StoredTable {
  // A checksum has shown that these are the lines that `storeTable` wrote.
  const [head, ...entries] = parseLines(overlay) as [{ state?: Json }, ...OverlayEntry[]]
  const gaps = entries.filter(({ at, added }) => added && at < stored.rowCount).map(({ at }) => at)
  const footing = openGaps(stored, gaps)
  let added = 0
  const rows = entries.map((entry) =>
    entry.added
      ? fromEntry(entry, entry.at + added++, null, stored.fields)
      : fromEntry(entry, entry.at + added, stored.row(entry.at), stored.fields),
  )
  return { snapshot: { base: footing.base, rows, ...head }, footing, overlay }
}

export function sameOverlay(a: StoredTable, b: StoredTable): boolean {
  const [ours, theirs] = [a.overlay, b.overlay]
  return ours.length === theirs.length && ours.every((byte, at) => byte === theirs[at])
}

function* overlayLines({ base, rows }: TableSnapshot, footing: Footing): Generator<string> {
  const { folded } = footing
  if (!knownLines.has(footing)) knownLines.set(footing, new WeakMap())
  const known = knownLines.get(footing)!
  const inBase = (slot: number) => (slot < base.rowCount ? base.row(slot) : null)
  // Rows that storage has gained, less those it has lost, before the slot in hand.
  let gained = 0
  for (const row of withFoldedSlots(rows, folded.keys(), inBase)) {
    const { slot } = row
    const foldedRow = folded.get(slot)
    let line = known.get(row)
    if (line === undefined) {
      const stored = foldedRow === undefined ? inBase(slot) : foldedRow
      const entry = toEntry(row, Math.min(slot, base.rowCount) + gained, stored)
      line = entry ? `${asciiJson(entry)}\n` : ''
      if (rows.length <= MOST_KNOWN_LINES) known.set(row, line)
    }
    yield line
    if (foldedRow !== undefined) gained += Number(foldedRow !== null) - Number(slot < base.rowCount)
  }
}

/** A slot that was folded into storage may since have gone back to what the base has there. */
function withFoldedSlots(
  rows: readonly RowSnapshot[],
  slots: Iterable<number>,
  inBase: (slot: number) => RowSnapshot['original'],
): RowSnapshot[] {
  const all = [...rows]
  let next = 0
  for (const slot of slots) {
    while (next < rows.length && rows[next]!.slot < slot) next++
    if (rows[next]?.slot === slot) continue
    const original = inBase(slot)
    all.push({ slot, original, current: original })
  }
  return all.length > rows.length ? all.sort((a, b) => a.slot - b.slot) : all
}

function parseLines(bytes: Uint8Array): unknown[] {
  const values: unknown[] = []
  for (let start = 0; start < bytes.length;) {
    const found = bytes.indexOf(NEWLINE, start + PIECE)
    const end = found < 0 ? bytes.length - 1 : found
    const lines = fromUtf8(bytes.subarray(start, end)).split('\n')
    for (const line of lines) values.push(JSON.parse(line))
    start = end + 1
  }
  return values
}
