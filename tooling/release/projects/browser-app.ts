import { IndexedDbBriefcase } from '@valise/briefcase'
import { RemoteDataAdapter, Sync, where, type Decimal } from '@valise/client'

interface Tables {
  orders: { row: { readonly id: number; total: Decimal } }
}

const sync = await Sync.open({
  adapter: new RemoteDataAdapter<Tables>('/api'),
  briefcase: await IndexedDbBriefcase.open('sales'),
  tables: [{ name: 'orders', where: where('total', '>', 0) }],
})
const order = sync.table('orders').addNewRow({ total: 12.5 })
export const id: number = order.get('id')
// @ts-expect-error the published types know the fields
order.get('totl')
