import { IndexedDbBriefcase } from '@valise/briefcase'
import { RemoteDataAdapter, Sync } from '@valise/client'
import type { Account } from '../../accounts.js'
import type { Tables } from '../../tables.js'
import { salesSheets, type Sheets } from '../sheets/sales-sheets.js'
import { briefcaseName } from './briefcase-names.js'
import { findDatabase, type Database } from './find-database.js'
import { linkTables, type SalesTables } from './link-tables.js'
import { watchNewKeys, type NewKey } from './new-keys.js'
import { offlineSwitch } from './offline-switch.js'
import type { Store } from './store.js'
import { tapWire, type Packet } from './wire-tap.js'

/** Everything that the page works with, for one account. */
export interface Sales extends SalesTables {
  readonly account: Account
  readonly database: Database
  readonly sync: Sync<Tables>
  /** A line to the server that goes round the briefcase and the offline switch. */
  readonly headOffice: RemoteDataAdapter<Tables>
  readonly sheets: Sheets
  readonly newKeys: Store<readonly NewKey[]>
  readonly lastPacket: Store<Packet | undefined>
}

/** Opens the account's briefcase and keeps it in step. Only the first visit needs a network. */
export async function openSales(account: Account): Promise<Sales> {
  const database = await findDatabase()
  const headers = { authorization: `Bearer ${account}.${database.id}` }
  const { fetch, lastPacket } = tapWire()

  const briefcase = await IndexedDbBriefcase.open(briefcaseName(database.id, account))
  briefcase.properties.set('account', account).set('database', database.id)

  const sync = await Sync.open({
    adapter: new RemoteDataAdapter<Tables>('/', { headers, fetch }),
    briefcase,
    tables: ['orders', 'order_lines', 'customers', 'products'],
    paused: offlineSwitch.get(),
    maxRetryDelayMs: 5000,
  })
  offlineSwitch.subscribe(() => (offlineSwitch.get() ? sync.pause() : sync.resume()))
  addEventListener('beforeunload', (event) => {
    if (!sync.status.saved) event.preventDefault()
  })

  const tables = linkTables(sync)
  const sheets = salesSheets(tables)
  const headOffice = new RemoteDataAdapter<Tables>('/', { headers })
  const newKeys = watchNewKeys(Object.values(sheets))
  return { ...tables, account, database, sync, headOffice, sheets, newKeys, lastPacket }
}
