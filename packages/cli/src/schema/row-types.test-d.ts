import { RemoteDataAdapter, where, type DateTime, type Decimal } from '@valise/client'
import { expectTypeOf } from 'vitest'
import type { Tables } from '../../golden/tables.js'

const adapter = new RemoteDataAdapter<Tables>('/api')

const orders = await adapter.getTable('orders', { where: where('status', '=', 'new') })
const order = orders.addNewRow({ total: 1.5, customer: 7 })
orders.addNewRow({ total: '1.50', customer: 7n, placed: new Date(), extra: null, paid: true })
expectTypeOf(order.get('id')).toEqualTypeOf<bigint>()
expectTypeOf(order.get('status')).toEqualTypeOf<'new' | "it's \\ done" | 'two\nlines'>()
expectTypeOf(order.get('total')).toEqualTypeOf<Decimal>()
expectTypeOf(order.get('placed')).toEqualTypeOf<DateTime | null>()
expectTypeOf(order.get('receipt')).toEqualTypeOf<Uint8Array | null>()
// @ts-expect-error `total` has no default
orders.addNewRow({ customer: 7 })
// @ts-expect-error a default does not make a field nullable
orders.addNewRow({ total: 1, customer: 7, status: null })
// @ts-expect-error the database numbers it
orders.addNewRow({ total: 1, customer: 7, id: 1 })
// @ts-expect-error a generated column
order.set('tax', 1)
// @ts-expect-error not a label
order.set('status', 'old')
// @ts-expect-error no such table
await adapter.getTable('order')

const [view, keyOnly] = await adapter.getTables(['big_orders', 'Orders'])
// @ts-expect-error a view takes no edits
view.rowAtIndex(0).set('total', 1)
// @ts-expect-error nor new rows
view.addNewRow({})
expectTypeOf(keyOnly.addNewRow({}).get('id')).toEqualTypeOf<number>()
// @ts-expect-error it has no field to set
keyOnly.addNewRow({ id: 1 })

const odd = (await adapter.getTable(`2 odd "name" '`)).addNewRow({ ['__proto__']: 'a', '1': 0.5 })
expectTypeOf(odd.get('__proto__')).toEqualTypeOf<string>()
expectTypeOf(odd.get('constructor')).toEqualTypeOf<string | null>()
expectTypeOf(odd.get('toString')).toEqualTypeOf<number | null>()
expectTypeOf(odd.get('a b')).toEqualTypeOf<string | null>()
expectTypeOf(odd.get('1')).toEqualTypeOf<number | null>()
odd.set('new', new Date())

const others = await adapter.getTables(['__proto__', '顧客', '?', 'sales.order'])
expectTypeOf(others[0].rowAtIndex(0).get('code')).toEqualTypeOf<string>()
expectTypeOf(others[1].rowAtIndex(0).get('名前')).toEqualTypeOf<string>()
expectTypeOf(others[2].rowAtIndex(0).get('id')).toEqualTypeOf<number>()
others[3].addNewRow({ id: 1, order_id: order.get('id') })
