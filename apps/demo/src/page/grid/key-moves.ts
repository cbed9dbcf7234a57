import type { KeyboardEvent } from 'react'

const PAGE = 10

/** How many rows and columns a key moves the cursor by, or `undefined` for any other key. */
export function moveFor({
  key,
  ctrlKey,
  metaKey,
}: KeyboardEvent): readonly [number, number] | undefined {
  const isFar = ctrlKey || metaKey
  const step = isFar ? Infinity : 1
  const moves: Record<string, [number, number]> = {
    ArrowUp: [-step, 0],
    ArrowDown: [step, 0],
    ArrowLeft: [0, -step],
    ArrowRight: [0, step],
    PageUp: [-PAGE, 0],
    PageDown: [PAGE, 0],
    Home: isFar ? [-Infinity, 0] : [0, -Infinity],
    End: isFar ? [Infinity, 0] : [0, Infinity],
  }
  return moves[key]
}
