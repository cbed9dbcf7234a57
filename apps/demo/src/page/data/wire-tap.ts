import type { Statement } from '../../statement.js'
import { createStore, type Store } from './store.js'

/** A batch of changes as it went to the server, and the SQL that the server made of it. */
export interface Packet {
  readonly batchId: string
  readonly bytes: Uint8Array
  /** `undefined` if the server could not be asked. */
  readonly statements: readonly Statement[] | undefined
}

/** A `fetch` for the adapter that remembers the last batch to be answered. */
export function tapWire(): { fetch: typeof fetch; lastPacket: Store<Packet | undefined> } {
  const lastPacket = createStore<Packet | undefined>(undefined)
  return {
    lastPacket,
    async fetch(url, init) {
      const response = await fetch(url, init)
      const batchId = new Headers(init?.headers).get('idempotency-key')
      const bytes = init?.body
      if (response.ok && batchId && bytes instanceof Uint8Array) {
        void statementsOf(batchId).then((statements) =>
          lastPacket.set({ batchId, bytes, statements }),
        )
      }
      return response
    },
  }
}

function statementsOf(batchId: string): Promise<Statement[] | undefined> {
  return fetch(`/demo/sql/${encodeURIComponent(batchId)}`)
    .then((response) => response.json() as Promise<Statement[]>)
    .catch(() => undefined)
}
