import { mkdtemp, rm, stat } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { FileBriefcase } from '@valise/briefcase/node'
import { RemoteDataAdapter } from '@valise/client'
import type { Tables } from '../tables.js'

type Print = (step: string, account: string) => void

/** Does the whole job once against a running demo, which gains one order, and tells each step. */
export async function walkThrough(url: string, print: Print): Promise<void> {
  const adapter = new RemoteDataAdapter<Tables>(url, { headers: { authorization: 'Bearer south' } })
  const folder = await mkdtemp(join(tmpdir(), 'valise-demo-'))
  try {
    const file = join(folder, 'trip.daBriefcase')
    await takeOrder(adapter, file, print)
    await sendOrder(adapter, file, print)
  } finally {
    await rm(folder, { recursive: true, force: true })
  }
}

async function takeOrder(adapter: RemoteDataAdapter<Tables>, file: string, print: Print) {
  const [customers, products, orders, lines] = await adapter.getTables([
    'customers',
    'products',
    'orders',
    'order_lines',
  ])
  print(
    'Fetch',
    `${customers.rowCount} customers, ${orders.rowCount} orders and ${lines.rowCount} order lines`,
  )

  const customer = customers.rowAtIndex(0)
  const order = orders.addNewRow({ customer_id: customer.get('id'), status: 'Paid' })
  for (const product of products.rows.slice(0, 2)) {
    lines.addNewRow({
      order_id: order.get('id'),
      product_id: product.get('id'),
      quantity: 6,
      unit_price: product.get('price'),
      discount: 0,
    })
  }
  print(
    'Edit offline',
    `a new order for ${customer.get('name')}, under the temporary key ${order.get('id')}`,
  )

  const briefcase = await FileBriefcase.open(file)
  briefcase.addTables([orders, lines])
  await briefcase.writeBriefcase()
  const pending = orders.changedRows.length + lines.changedRows.length
  print(
    'Briefcase',
    `${Math.round((await stat(file)).size / 1024)} KB on disk, with ${pending} pending changes`,
  )
}

/** Knows only the file, as another process would. */
async function sendOrder(adapter: RemoteDataAdapter<Tables>, file: string, print: Print) {
  const briefcase = await FileBriefcase.open(file)
  const orders = await briefcase.tableNamed('orders')
  const lines = await briefcase.tableNamed('order_lines')
  const [newOrders, newLines] = [orders.changedRows, lines.changedRows]

  const { failures } = await adapter.applyChanges([orders, lines], { briefcase })
  if (failures[0]) return print('Apply', `refused: ${failures[0].message}`)
  print(
    'Apply',
    `${newOrders.length + newLines.length} changes from the reopened file, in one transaction`,
  )

  const keys = newLines.map((line) => line.get('id')).join(' and ')
  print(
    'Real keys',
    `the order is now ${newOrders[0]?.get('id')}; lines ${keys} point at ${newLines[0]?.get('order_id')}`,
  )
}
