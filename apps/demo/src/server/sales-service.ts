import { DataService, type ChangeEvent } from '@valise/server'
import { sql, type Kysely } from 'kysely'
import { accessPolicy, type SalesSession } from './access-policy.js'
import { salesSchema } from './sales-schema.js'

export type SalesService = DataService<SalesSession>

/** The data service. Its handlers fill in `territory`, which clients neither see nor choose. */
export async function salesService<DB>(db: Kysely<DB>, databaseId: string): Promise<SalesService> {
  const schema = await salesSchema(db)
  const service = new DataService({ db, schema, access: accessPolicy(databaseId) })

  service.processor('customers').on('beforeProcessChange', ({ change, session }) => {
    if (change.type === 'insert') change.set('territory', session.userId)
  })
  service.processor('orders').on('beforeProcessChange', inherit('customers', 'customer_id'))
  service.processor('order_lines').on('beforeProcessChange', inherit('orders', 'order_id'))
  service.on('beforeExecuteCommand', ({ commandName, parameters, session }) => {
    if (commandName === 'add_history') parameters.set('territory', session.userId)
  })
  return service
}

/** Gives a row its master's territory, so that the row filter refuses one under another's master. */
function inherit(master: string, foreignKey: string) {
  return async ({ change, transaction, session }: ChangeEvent<SalesSession>): Promise<void> => {
    const id = change.get(foreignKey)
    if (id === undefined || id === change.getOld(foreignKey)) return
    const { rows } = await sql<{ territory: string }>`
      select territory from ${sql.id('valise_demo', master)} where id = ${id}`.execute(transaction)
    change.set('territory', rows[0]?.territory ?? session.userId)
  }
}
