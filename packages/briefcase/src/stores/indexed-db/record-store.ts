import { openDB, type IDBPDatabase, type IDBPObjectStore } from 'idb'
import { ValiseError } from '@valise/protocol'
import { damaged, FORMAT_VERSION, newer } from '../../briefcase-errors.js'

const STORE = 'valise'

export type Records<Mode extends IDBTransactionMode> = IDBPObjectStore<
  unknown,
  [typeof STORE],
  typeof STORE,
  Mode
>

/** The one object store of a briefcase's database. It connects on demand, so it needs no closing. */
export class RecordStore {
  readonly name: string
  #connection: Promise<IDBPDatabase> | undefined

  constructor(name: string) {
    this.name = name
  }

  /**
   * Runs work in a transaction, and resolves when that is on disk. It is undone if the work throws.
   * The work may await nothing but requests, or the transaction ends under it.
   */
  async transact<Mode extends 'readonly' | 'readwrite', T>(
    mode: Mode,
    work: (records: Records<Mode>) => Promise<T>,
  ): Promise<T> {
    const database = await (this.#connection ??= this.#connect())
    const transaction = database.transaction(STORE, mode, { durability: 'strict' })
    const working = work(transaction.store).catch((error: unknown) => {
      // A request that fails has ended the transaction already.
      if (!(error instanceof DOMException && transaction.error)) transaction.abort()
      throw error
    })
    const [result] = await Promise.all([working, transaction.done])
    return result
  }

  async #connect(): Promise<IDBPDatabase> {
    if (typeof indexedDB === 'undefined') {
      const message = `There is no IndexedDB here for briefcase "${this.name}". In Node, use @valise/briefcase/node.`
      throw new ValiseError('storage-failed', message)
    }
    const forget = (): void => (this.#connection = undefined)
    try {
      const database = await openDB(this.name, FORMAT_VERSION, {
        upgrade: (fresh) => void fresh.createObjectStore(STORE),
        // Lets another tab delete or upgrade the database; the next call finds out which.
        blocking() {
          database.close()
          forget()
        },
        terminated: forget,
      })
      if (database.objectStoreNames.contains(STORE)) return database
      database.close()
      throw damaged(this.name, 'it is a database of some other kind')
    } catch (error) {
      forget()
      throw error instanceof Error && error.name === 'VersionError'
        ? newer(this.name, error)
        : error
    }
  }
}
