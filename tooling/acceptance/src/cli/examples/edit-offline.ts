import { RemoteDataAdapter } from '@valise/client'
import { FileBriefcase } from '@valise/briefcase/node'

const headers = {}
const adapter = new RemoteDataAdapter(process.argv[2]!, { headers })
const [invoices, lines] = await adapter.getTables(['invoice', 'invoice_line'])

const invoice = invoices.addNewRow({
  customer_id: 2,
  invoice_date: '2026-01-05T10:00:00',
  total: '0.99',
})
lines.addNewRow({
  invoice_id: invoice.get('invoice_id'),
  track_id: 1,
  unit_price: '0.99',
  quantity: 1,
})
invoices.rowAtIndex(0).set('billing_city', 'Köln')
lines.removeRow(lines.rowAtIndex(0))

const briefcase = await FileBriefcase.open('trip.daBriefcase')
briefcase.addTables([invoices, lines])
await briefcase.writeBriefcase()
