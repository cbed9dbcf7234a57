import { useEffect, useRef } from 'react'
import { sameContents } from './same-contents.js'

/** The last committed value while its contents are the same, so that options can be written inline. */
export function useStable<T>(value: T): T {
  const committed = useRef(value)
  const stable = sameContents(committed.current, value) ? committed.current : value
  useEffect(() => {
    committed.current = stable
  })
  return stable
}
