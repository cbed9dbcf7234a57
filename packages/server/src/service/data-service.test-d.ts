import type { Kysely } from 'kysely'
import { expectTypeOf } from 'vitest'
import {
  bearerTokens,
  createHandler,
  DataService,
  where,
  type Schema,
  type Session,
} from '../index.js'

declare const db: Kysely<{ invoice: { id: number } }>
declare const schema: Schema

const service = new DataService({
  db,
  schema,
  access: {
    authenticate: bearerTokens({ key: '', session: ({ sub }) => ({ userId: sub, region: 4 }) }),
    grants(session) {
      expectTypeOf(session.region).toEqualTypeOf<number>()
      return { tables: { invoice: { read: true, where: where('region', '=', session.region) } } }
    },
  },
})
createHandler(service)
service.on('beforeGetData', ({ session }) => expectTypeOf(session.region).toEqualTypeOf<number>())
service.processor('invoice').on('beforeProcessChange', ({ session }) => {
  expectTypeOf(session.region).toEqualTypeOf<number>()
})
// @ts-expect-error The session lacks its region.
service.transport({ userId: 'ann' })

expectTypeOf(new DataService({ db, schema, access: 'open' })).toEqualTypeOf<DataService<Session>>()
// @ts-expect-error There is no default access.
new DataService({ db, schema })

interface Clerk {
  userId: string
  desk: number
}
declare function findClerk(request: Request): Promise<Clerk | undefined>
new DataService({
  db,
  schema,
  access: { authenticate: findClerk, grants: ({ desk }) => (desk > 1 ? { tables: 'all' } : {}) },
})
