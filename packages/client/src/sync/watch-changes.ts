import type { Transport } from '@valise/protocol'
import { Backoff, sleep } from './backoff.js'

/**
 * Passes on the server's hints until the signal aborts, and reconnects whenever they stop. It calls
 * `onHint` with no names on each connection, since anything may have changed in between.
 */
export async function watchChanges(
  transport: Transport,
  onHint: (tables?: readonly string[]) => void,
  longestDelay: number,
  signal: AbortSignal,
): Promise<void> {
  const backoff = new Backoff(longestDelay)
  while (transport.watch && !signal.aborted) {
    try {
      for await (const tables of transport.watch({ signal })) {
        backoff.reset()
        onHint(tables.length > 0 ? tables : undefined)
      }
    } catch {
      // Hints are only a shortcut. Polling goes on, and reports whatever is wrong.
    }
    await sleep(backoff.next(), signal)
  }
}
