const KEY = 'valise-demo.database'

export interface Database {
  readonly id: string
  /** Whether this browser last worked with another database. */
  readonly isReplacement: boolean
}

/**
 * Which database the server has or, with no answer, last had. An embedded one is new at each
 * start, and its keys then mean other rows, so each database gets briefcases of its own.
 */
export async function findDatabase(): Promise<Database> {
  const known = localStorage.getItem(KEY)
  try {
    const signal = AbortSignal.timeout(known ? 5000 : 60_000)
    const response = await fetch('/demo/database', { signal })
    const { id } = (await response.json()) as { id?: unknown }
    if (typeof id !== 'string') throw new Error(`It answered with status ${response.status}.`)
    localStorage.setItem(KEY, id)
    return { id, isReplacement: known !== null && known !== id }
  } catch (cause) {
    if (known) return { id: known, isReplacement: false }
    throw new Error('The demo’s server cannot be reached.', { cause })
  }
}
