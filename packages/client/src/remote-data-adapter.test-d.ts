import type { Briefcase } from '@valise/briefcase'
import type { Value } from '@valise/protocol'
import { expectTypeOf } from 'vitest'
import { RemoteDataAdapter, Sync, where, type Decimal } from './index.js'

interface Tables {
  orders: {
    row: { readonly id: number; total: Decimal; note: string | null }
    insert: { total: Decimal | number; note?: string | null }
  }
  'odd name': { row: { code: string } }
}

declare const briefcase: Briefcase
const adapter = new RemoteDataAdapter<Tables>('/api')

const orders = await adapter.getTable('orders', { where: where('total', '>', 1), orderBy: 'id' })
expectTypeOf(orders.rowAtIndex(0).get('note')).toEqualTypeOf<string | null>()
orders.addNewRow({ total: 1 })
// @ts-expect-error `total` is required
orders.addNewRow({ note: 'a' })
// @ts-expect-error no such table
await adapter.getTable('order')
// @ts-expect-error no such field
await adapter.getTable('orders', { where: where('totl', '>', 1) })

const narrow = await adapter.getTable('orders', { select: ['id'] })
// @ts-expect-error not selected
narrow.rowAtIndex(0).get('note')

const [odd, open] = await adapter.getTables([
  'odd name',
  { name: 'orders', where: where('note', 'is', null) },
])
expectTypeOf(odd.rowAtIndex(0).get('code')).toEqualTypeOf<string>()
expectTypeOf(open.rowAtIndex(0).get('id')).toEqualTypeOf<number>()
await adapter.applyChanges([odd, open], { briefcase })

const sync = await Sync.open({ adapter, briefcase, tables: ['orders'] })
expectTypeOf(sync.table('orders').rowAtIndex(0).get('id')).toEqualTypeOf<number>()

await Sync.open({ adapter, briefcase, tables: [{ name: 'orders', where: where('total', '>', 0) }] })
const madeApart = where.and(where('total', '>', 0), where('note', 'is', null))
await adapter.getTable('orders', { where: madeApart })
orders.rowsFilteredUsingPredicate(madeApart)

const untyped = new RemoteDataAdapter('/api')
const [invoices, lines] = await untyped.getTables(['invoice', { name: 'line', select: ['id'] }])
lines.addNewRow({ invoice_id: invoices.addNewRow({ total: '0.99' }).get('id') })
expectTypeOf((await untyped.getTable('any')).rowAtIndex(0).get('field')).toEqualTypeOf<Value>()
const byHand = await untyped.getTable<{ id: number }>('any')
expectTypeOf(byHand.rowAtIndex(0).get('id')).toEqualTypeOf<number>()
