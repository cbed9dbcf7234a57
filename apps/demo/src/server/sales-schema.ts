import { introspect, type Schema, type TableSchema } from '@valise/server'
import type { Kysely } from 'kysely'
import { readSource } from './read-source.js'

const creditLimit = readSource('../rules/credit-limit.rule')

/** Clients get the `shared` scripts and run them offline. The server runs both kinds. */
const rules: Record<string, TableSchema['rules']> = {
  orders: { server: creditLimit },
  order_lines: { shared: readSource('../rules/discount.rule'), server: creditLimit },
}

/** The demo's tables as the database describes them, under their short names and with their rules. */
export async function salesSchema<DB>(db: Kysely<DB>): Promise<Schema> {
  const { tables, relationships = [] } = await introspect(db, { schemas: ['valise_demo'] })
  const short = (name: string): string => name.replace('valise_demo.', '')
  return {
    tables: tables.map((table) => ({
      ...table,
      name: short(table.name),
      rules: rules[short(table.name)],
    })),
    relationships: relationships.map((relationship) => ({
      ...relationship,
      masterTable: short(relationship.masterTable),
      detailTable: short(relationship.detailTable),
    })),
    commands: [
      {
        name: 'add_history',
        sql: readSource('add-history.sql'),
        parameters: [{ name: 'territory', dataType: 'WideString' }],
      },
    ],
  }
}
