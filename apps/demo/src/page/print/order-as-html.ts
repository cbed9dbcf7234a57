import { DataTable, type DataTableRow } from '@valise/client'
import { XmlDataStreamer } from '@valise/streamer-xml'
import { createXslt } from '@valise/xslt'
import type { Order, SalesTables } from '../data/link-tables.js'
import stylesheet from './order.xslt?raw'

const writeXslt = createXslt(stylesheet)

/** Writes an order and its lines as an XML packet, which the stylesheet turns into a page. */
export async function orderAsHtml(
  tables: SalesTables,
  order: DataTableRow<Order>,
): Promise<string> {
  const streamer = new XmlDataStreamer({ writeXslt })
  streamer.initializeWrite()
  streamer.writeDataset(withEveryField('order', tables.orders, [order]))
  streamer.writeDataset(withEveryField('lines', tables.lines, tables.linesOf(order.get('id'))))
  return new TextDecoder().decode(await streamer.finalize())
}

/** A table writes only its real fields, so lookups and totals are copied into real ones. */
function withEveryField<Row extends object>(
  name: string,
  table: DataTable<Row, never>,
  rows: readonly DataTableRow<Row>[],
): DataTable {
  return new DataTable({
    name,
    fields: table.fields.map(({ name, dataType, databaseType }) => ({
      name,
      dataType,
      databaseType,
    })),
    rows: rows.map((row) => table.fields.map((_field, at) => row.getAt(at))),
  })
}
