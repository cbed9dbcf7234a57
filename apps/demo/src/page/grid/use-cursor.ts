import { useCallback, useMemo, useState } from 'react'
import type { Item } from './use-groups.js'

export interface Cursor {
  /** -1 when there are no items. */
  readonly index: number
  readonly item: Item | undefined
  readonly column: number
  /** Counts the calls of `moveTo`, each of which is to bring the cell into view. */
  readonly moves: number
  readonly moveTo: (item: Item | undefined, column?: number) => void
  /** `moveTo` for a click: a scroll would put another row under a double click. */
  readonly select: (item: Item | undefined, column?: number) => void
}

/** The current cell. It follows its row as rows move, and passes to a neighbour when the row goes. */
export function useCursor(items: readonly Item[]): Cursor {
  const [place, setPlace] = useState({ item: items[0], column: 1 })
  const [moves, setMoves] = useState(0)
  const [lastIndex, setLastIndex] = useState(0)
  const found = useMemo(() => (place.item ? items.indexOf(place.item) : 0), [items, place.item])
  if (found >= 0 && found !== lastIndex) setLastIndex(found)
  const index = Math.min(found >= 0 ? found : lastIndex, items.length - 1)

  const select = useCallback<Cursor['select']>(
    (item, column) => setPlace((last) => ({ item, column: column ?? last.column })),
    [],
  )
  const moveTo = useCallback<Cursor['moveTo']>(
    (item, column) => {
      select(item, column)
      setMoves((count) => count + 1)
    },
    [select],
  )
  return { index, item: items[index], column: place.column, moves, moveTo, select }
}
