import { RemoteDataAdapter } from '@valise/client'
import { FileBriefcase } from '@valise/briefcase/node'

const adapter = new RemoteDataAdapter(process.argv[2]!)

const saved = await FileBriefcase.open('trip.daBriefcase')
const tables = [await saved.tableNamed('invoice'), await saved.tableNamed('invoice_line')]
const { ok, failures } = await adapter.applyChanges(tables, { briefcase: saved })
await adapter.refresh(tables)

const rows = tables.map((table) => table.rows.map((row) => row.toObject()))
console.log(JSON.stringify({ ok, failures, rows }))
