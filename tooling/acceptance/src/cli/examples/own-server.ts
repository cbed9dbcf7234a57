import { connect, createHandler, DataService, introspect } from '@valise/server'

export const seen: string[] = []

export const db = connect(process.env.DATABASE_URL)
const service = new DataService({ db, schema: await introspect(db), access: 'open' })
service.processor('invoice').on('beforeProcessChange', async ({ change, session }) => {
  seen.push(`${change.type} by ${typeof session.userId}`)
  if (change.type === 'delete') throw new Error('Invoices are kept.')
})
export const handler = createHandler(service)
