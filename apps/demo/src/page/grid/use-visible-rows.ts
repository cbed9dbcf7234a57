import {
  defaultRangeExtractor,
  useVirtualizer,
  type Range,
  type VirtualItem,
} from '@tanstack/react-virtual'
import { useCallback, useEffect, useEffectEvent, type RefObject } from 'react'
import type { Cursor } from './use-cursor.js'

const ROW_HEIGHT = 36
/** Room beneath the current row for its error. */
const CALLOUT_HEIGHT = 48

/** The rows that are on screen, and the current one, whose editor must outlive a scroll. */
export function useVisibleRows(
  element: RefObject<HTMLElement | null>,
  count: number,
  { index, moves }: Cursor,
  cellId: string,
): { readonly rows: readonly VirtualItem[]; readonly height: number } {
  const rangeExtractor = useCallback(
    (range: Range) => [...new Set([...defaultRangeExtractor(range), index])].sort((a, b) => a - b),
    [index],
  )
  const virtualizer = useVirtualizer({
    count,
    rangeExtractor,
    getScrollElement: () => element.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 8,
    paddingStart: ROW_HEIGHT,
    paddingEnd: count > 0 ? CALLOUT_HEIGHT : 0,
  })

  const reveal = useEffectEvent(() => {
    const grid = element.current
    const cell = document.getElementById(cellId)
    if (!grid || !cell) return
    const top = index * ROW_HEIGHT
    const bottom = top + 2 * ROW_HEIGHT + CALLOUT_HEIGHT
    grid.scrollTop = Math.min(top, Math.max(grid.scrollTop, bottom - grid.clientHeight))
    if (!grid.contains(document.activeElement)) return
    const right = cell.offsetLeft + cell.offsetWidth
    grid.scrollLeft = Math.min(
      cell.offsetLeft - 28,
      Math.max(grid.scrollLeft, right - grid.clientWidth),
    )
  })
  useEffect(() => reveal(), [moves])

  return { rows: virtualizer.getVirtualItems(), height: virtualizer.getTotalSize() }
}
