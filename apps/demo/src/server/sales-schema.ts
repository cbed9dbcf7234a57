import { introspect, withRules, type Schema } from '@valise/server'
import type { Kysely } from 'kysely'
import { readSource } from './read-source.js'

const creditLimit = readSource('../rules/credit-limit.rule')

/** Clients get the `shared` scripts and run them offline. The server runs both kinds. */
const rules = {
  orders: { server: creditLimit },
  order_lines: { shared: readSource('../rules/discount.rule'), server: creditLimit },
}

const commands: Schema['commands'] = [
  {
    name: 'add_history',
    sql: readSource('add-history.sql'),
    parameters: [{ name: 'territory', dataType: 'WideString' }],
  },
]

/** The demo's tables as the database describes them, with their rules and its one command. */
export async function salesSchema<DB>(db: Kysely<DB>): Promise<Schema> {
  const found = await introspect(db, { schemas: ['valise_demo'], defaultSchema: 'valise_demo' })
  return withRules({ ...found, commands }, rules)
}
