import { randomHex } from '@valise/protocol/internal'
import { checkName, inStorage } from './briefcase-errors.js'
import { Briefcase } from './briefcase.js'
import { IndexedDbEdition } from './stores/indexed-db/indexed-db-edition.js'
import { RecordStore } from './stores/indexed-db/record-store.js'

/** The name of a database's BroadcastChannel and of its Web Lock. */
const sharedName = (database: string): string => `valise:${database}`

/**
 * A briefcase in a browser's IndexedDB. A table is read only when it is asked for, and a save
 * writes only the changed rows of the tables that changed, in one durable transaction.
 */
export class IndexedDbBriefcase extends Briefcase {
  /** Tells this object's announcements from those of others in the same tab. */
  readonly #writer: string

  /** @internal */
  protected constructor(name: string, edition: IndexedDbEdition, writer: string) {
    super(name, edition)
    this.#writer = writer
  }

  /** Opens the database with this name, which is the briefcase's alone, or makes it. */
  static async open(name: string): Promise<IndexedDbBriefcase> {
    const writer = randomHex(8)
    const announce = (): void => {
      const channel = new BroadcastChannel(sharedName(name))
      channel.postMessage(writer)
      channel.close()
    }
    const opening = IndexedDbEdition.open(new RecordStore(checkName(name)), announce)
    return new this(name, await inStorage(name, opening), writer)
  }

  /** @internal */
  override onForeignWrite(handler: () => void): () => void {
    const channel = new BroadcastChannel(sharedName(this.fileName))
    channel.onmessage = ({ data }) => {
      if (data !== this.#writer) handler()
    }
    return () => channel.close()
  }

  /** @internal */
  override async exclusively<T>(work: () => Promise<T>): Promise<T> {
    // Only secure contexts have locks.
    return navigator.locks ? navigator.locks.request(sharedName(this.fileName), work) : work()
  }
}
