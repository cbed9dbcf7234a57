import { openDB } from 'idb'
import { IndexedDbBriefcase } from '../src/index.js'

export * from '../src/index.js'
export * from './conformance.js'
export * from './sample-tables.js'

export const opener = (name: string) => () => IndexedDbBriefcase.open(name)

export type Records = [key: string, record: object][]

/** A database's records, with bytes as arrays of numbers. */
export async function dump(name: string): Promise<Records> {
  const database = await openDB(name)
  const [keys, records] = [await database.getAllKeys('valise'), await database.getAll('valise')]
  database.close()
  return records.map((record, at) => [
    String(keys[at]),
    record instanceof Uint8Array ? [...record] : record,
  ])
}

/** Puts records in place of those in a database. */
export async function plant(name: string, records: Records, version = 1): Promise<void> {
  const database = await openDB(name, version, {
    upgrade: (fresh, from) => void (from || fresh.createObjectStore('valise')),
  })
  await database.clear('valise')
  for (const [key, record] of records) {
    await database.put('valise', Array.isArray(record) ? Uint8Array.from(record) : record, key)
  }
  database.close()
}
