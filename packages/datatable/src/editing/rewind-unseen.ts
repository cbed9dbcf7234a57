import { sameValue } from '@valise/protocol/internal'
import type { Cells, RowRecord } from '../store/row-record.js'
import type { TableCore } from '../table-core.js'

/**
 * The row `now`, in which the fields at stake are as they were in `seen` wherever the server's
 * value has moved since. An edit on top of that conflicts, and overwrites nothing unseen. The server's
 * row in a conflict counts as seen only once the user has `accepted` it, by resolving the conflict.
 */
export function rewindUnseen(
  { fields }: TableCore,
  now: RowRecord,
  seen: RowRecord,
  isAtStake: (position: number) => boolean,
  accepted?: Cells | null,
): RowRecord {
  const { original, current, sent } = now
  const shown = seen.current
  // A batch has to be sent again with the same hash. That covers every old value of a delete or of
  // a row with no key, and otherwise only the key and the fields that are changed.
  if (!original || !shown || sent === null || (sent && fields.keys.length === 0)) return now
  const known = [seen.original, shown, seen.sent, accepted]
  const isUnseen = original.map((value, at) => {
    if (!isAtStake(at) || fields.keyPositions.includes(at)) return false
    if (sent && !sameValue(value, sent[at])) return false
    // An edit of an edit stands on the original that the first one had.
    if (current && sameValue(current[at], shown[at])) return false
    // A new row's defaults and temporary foreign keys were bound to be replaced.
    if (shown[at] === undefined) return false
    if (!sameValue(seen.original?.[at], shown[at]) && Number(shown[at]) < 0) return false
    return !known.some((cells) => cells && sameValue(value, cells[at]))
  })
  if (!isUnseen.includes(true)) return now
  const rewound = (cells: Cells): Cells =>
    cells.map((value, at) => (isUnseen[at] && sameValue(value, original[at]) ? shown[at] : value))
  return {
    ...now,
    original: rewound(original),
    current: current && rewound(current),
    sent: sent && rewound(sent),
  }
}
