import { where, type DateTime, type Decimal } from '@valise/protocol'
import { expectTypeOf } from 'vitest'
import { DataTable, type AnyDataTable } from './index.js'

interface Order {
  readonly id: number
  note: string | null
  total: Decimal
  placed: DateTime
  views: bigint
  state: 'open' | 'paid'
}

declare const orders: DataTable<Order>
const row = orders.rowAtIndex(0)

expectTypeOf(row.get('note')).toEqualTypeOf<string | null>()
expectTypeOf(row.toObject()).toEqualTypeOf<Order>()
expectTypeOf(orders.rowsPartitionedByField('state').keys().next().value).toEqualTypeOf<
  'open' | 'paid' | undefined
>()
expectTypeOf(orders).toExtend<AnyDataTable>()

row.set('total', 12.5)
row.set('total', '12.50')
row.set('placed', new Date())
row.set('views', 3)
orders.addNewRow({ state: 'open', note: null })
orders.rowsFilteredUsingPredicate(where('total', '>', 10), { sortedBy: 'placed' })
orders.buildIndexForField('id').rowWithValue(1)
orders.on('fieldChanged', ({ field }) => expectTypeOf(field).toEqualTypeOf<keyof Order>())

// @ts-expect-error no such field
row.get('totl')
// @ts-expect-error text is no number
row.set('note', 5)
// @ts-expect-error not nullable
row.set('total', null)
// @ts-expect-error a decimal is no date
row.set('total', new Date())
// @ts-expect-error not one of the labels
row.set('state', 'lost')
// @ts-expect-error read-only
row.set('id', 2)
// @ts-expect-error read-only
orders.addNewRow({ id: 2 })
// @ts-expect-error no such field
orders.rowsSortedByField('totl')
// @ts-expect-error no such field
orders.rowsFilteredUsingPredicate(where('totl', '>', 10))
// @ts-expect-error the index holds numbers
orders.indexForField('id').rowWithValue('1')

declare const customers: DataTable<{ id: number; name: string }>
const wider = orders
  .addCalculatedField({
    name: 'isOpen',
    dataType: 'Boolean',
    calculate: (order) => order.get('state') === 'open',
  })
  .addLookupField({
    name: 'customer',
    sourceField: 'id',
    lookupTable: customers,
    lookupKeyField: 'id',
    lookupResultField: 'name',
  })
expectTypeOf(wider.rowAtIndex(0).get('isOpen')).toEqualTypeOf<boolean>()
expectTypeOf(wider.rowAtIndex(0).get('customer')).toEqualTypeOf<string | null>()
wider.rowAtIndex(0).set('note', 'still writable')
// @ts-expect-error calculated
wider.rowAtIndex(0).set('isOpen', true)

const loose = new DataTable({ name: 'any' })
loose.addNewRow({ anything: new Date() }).set('other', 1n)
