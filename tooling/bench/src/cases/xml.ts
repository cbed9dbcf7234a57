import { DataTable } from '@valise/datatable'
import { XmlDataStreamer } from '@valise/streamer-xml'
import { XMLParser } from 'fast-xml-parser'
import { digestRows } from '../data/digest-rows.js'
import { makeOrders, tableOf, type Order } from '../data/orders.js'
import type { Result, Setting } from '../harness/bench-case.js'
import { race } from '../harness/race.js'

export async function* run(setting: Setting): AsyncIterable<Result> {
  const orders = makeOrders(50_000 * setting.scale)
  const packet = await new XmlDataStreamer().writeDatasetPacket(tableOf(orders))
  // It would round the bigints if it parsed values, so they stay text. That also saves it time.
  const parser = new XMLParser({ parseTagValue: false, trimValues: true })
  const figures = await race<DataTable | Order[]>(
    setting,
    {
      Valise: () => async () => DataTable.from(await new XmlDataStreamer().readDatasetFrom(packet)),
      'fast-xml-parser': () => () =>
        parser.parse(new TextDecoder().decode(packet), true).XMLData.Dataset.Row,
    },
    { digest: digestRows, expected: digestRows(orders), rounds: 3 },
  )
  const title = `Read ${orders.length} rows, ${Math.round(packet.length / 1e6)} MB`
  yield { title, unit: 'ms', figures, targets: [{ peer: 'fast-xml-parser', within: 1.5 }] }
}
