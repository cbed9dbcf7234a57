import { useEffect, useState } from 'react'
import { messageOf } from './message-of.js'

export interface Loaded<T> {
  readonly value?: T
  readonly error?: string
}

/** The outcome of `load`, which runs again when it is a new function. Empty while it is at work. */
export function useLoaded<T>(load: () => Promise<T>): Loaded<T> {
  const [outcome, setOutcome] = useState<Loaded<T> & { readonly load?: unknown }>({})
  useEffect(() => {
    let isWanted = true
    load().then(
      (value) => isWanted && setOutcome({ load, value }),
      (error: unknown) => isWanted && setOutcome({ load, error: messageOf(error) }),
    )
    return () => void (isWanted = false)
  }, [load])
  return outcome.load === load ? outcome : {}
}
