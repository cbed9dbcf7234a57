import { useState } from 'react'
import { messageOf } from './message-of.js'

export interface Action {
  readonly busy: boolean
  /** Why the last run failed. */
  readonly error: string | undefined
  readonly run: (work: () => unknown) => void
}

/** Runs what a button does, and keeps what went wrong for the page to show. */
export function useAction(): Action {
  const [busy, setBusy] = useState(false)
  const [error, setError] = useState<string>()

  async function run(work: () => unknown): Promise<void> {
    setBusy(true)
    setError(undefined)
    try {
      await work()
    } catch (cause) {
      setError(messageOf(cause))
    }
    setBusy(false)
  }
  return { busy, error, run: (work) => void run(work) }
}
