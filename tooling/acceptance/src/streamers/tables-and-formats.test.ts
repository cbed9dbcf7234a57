import { DataTable } from '@valise/datatable'
import { Bin2DataStreamer } from '@valise/streamer-bin2'
import { JsonDataStreamer } from '@valise/streamer-json'
import { XmlDataStreamer } from '@valise/streamer-xml'
import { datasets, deltas } from '@valise/test-support/streamer-conformance-arbitraries'
import { readEverything } from '@valise/test-support/streamer-conformance-fuzz'
import {
  contentsOf,
  errorWith,
  orders,
  packetOf,
} from '@valise/test-support/streamer-conformance-samples'
import { Dataset } from '@valise/protocol'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'

const streamers = [new Bin2DataStreamer(), new JsonDataStreamer(), new XmlDataStreamer()]
const rowsOf = (table: DataTable) => [...table.toDataset().rows()]

describe.each(streamers)('a table and $contentType', (streamer) => {
  it('takes the schema, then the rows, then more rows', async () => {
    const packet = await streamer.writeDatasetPacket(DataTable.from(orders))
    const table = new DataTable({ name: 'orders' })
    await streamer.readDatasetFrom(packet, table, { loadRecords: false })
    expect([table.fieldCount, table.rowCount]).toEqual([4, 0])
    await streamer.readDatasetFrom(packet, table)
    await streamer.readDatasetFrom(packet, table, { loadRecords: false })
    await streamer.readDatasetFrom(packet, table, { append: true })
    expect(rowsOf(table)).toEqual([...orders.rows(), ...orders.rows()])
  })

  it('stays as it was when the last value does not suit it', async () => {
    const fields = orders.fields.with(0, { name: 'id', dataType: 'WideString' })
    const rows = ['7', 'eight'].map((id) => [id, null, null, null])
    const packet = await streamer.writeDatasetPacket(new Dataset({ name: 'orders', fields, rows }))
    const table = DataTable.from(orders)
    for (const append of [false, true]) {
      await expect(streamer.readDatasetFrom(packet, table, { append })).rejects.toThrow(
        errorWith('invalid-value'),
      )
    }
    expect(rowsOf(table)).toEqual([...orders.rows()])
  })

  it.each([false, true])(
    'passes its changes to another (reduced: %s)',
    async (sendReducedDelta) => {
      const [edited, other] = [DataTable.from(orders), DataTable.from(orders)]
      edited.addNewRow({ note: null, total: 5 })
      edited.rowAtIndex(0).set('day', null)
      edited.removeRow(edited.rowAtIndex(1))
      await streamer.readDeltaFrom(
        await streamer.writeDeltaPacket(edited, { sendReducedDelta }),
        other,
      )
      expect(rowsOf(other)).toEqual(rowsOf(edited))
    },
  )
})

it('carries a table and its changes through every format in turn', () =>
  fc.assert(
    fc.asyncProperty(datasets, deltas, async (dataset, delta) => {
      const { name, fields } = delta
      const original = { datasets: [new Dataset({ name, fields })], deltas: [delta] }
      if (dataset.name !== name) original.datasets.push(dataset)
      let contents = original
      for (const streamer of streamers) {
        const packet = await packetOf(streamer.clone(), (writer) => {
          for (const each of contents.datasets) writer.writeDataset(each)
          for (const each of contents.deltas) writer.writeDelta(each)
        })
        contents = await readEverything(streamer, packet)
      }
      expect(contents.datasets.map(contentsOf)).toEqual(original.datasets.map(contentsOf))
      expect(contents.deltas).toEqual([delta])
    }),
    { seed: 4, numRuns: 25 },
  ))
