// Work that would be quadratic if done carelessly. It has no peers: `growth` is what judges it.
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setImmediate } from 'node:timers/promises'
import { FolderBriefcase } from '@valise/briefcase/node'
import { Sync } from '@valise/client'
import { DataTable } from '@valise/datatable'
import { makeOrders, tableOf } from '../data/orders.js'
import type { Result, Setting } from '../harness/bench-case.js'
import { race, type Contender } from '../harness/race.js'
import { startService } from '../server/start-service.js'

export async function* run(setting: Setting): AsyncIterable<Result> {
  const count = 2000 * setting.scale
  const orders = makeOrders(count)
  const service = await startService(setting, orders)
  const { adapter } = service
  const folder = await mkdtemp(join(tmpdir(), 'valise-bench-'))
  const large = tableOf(makeOrders(count * 10))

  /** Each returns how many rows it dealt with, and says beside it how many that should be. */
  const jobs: Record<string, [expected: number, job: Contender<number>]> = {
    [`Remove ${large.rowCount} rows from the front, under an index`]: [
      large.rowCount,
      () => {
        const table = DataTable.from(large)
        table.buildIndexForField('status').rowWithValue('open')
        return () => {
          while (table.rowCount > 0) table.removeRowAtIndex(0)
          return table.changedRows.length
        }
      },
    ],

    [`Sort ${large.rowCount} rows by a lookup field`]: [
      large.rowCount,
      () => {
        const table = DataTable.from(large).addLookupField({
          name: 'place',
          sourceField: 'customer',
          lookupTable: DataTable.from(large),
          lookupKeyField: 'id',
          lookupResultField: 'city',
        })
        return () => table.rowsSortedByField('place').length
      },
    ],

    [`Add ${large.rowCount} rows, save them pending and read them back`]: [
      large.rowCount,
      (round) => async () => {
        const table = tableOf([])
        for (let at = 0; at < large.rowCount; at++) {
          const { id, ...values } = orders[at % count]!
          table.addNewRow(values)
        }
        const path = join(folder, `pending-${round}`)
        const briefcase = await FolderBriefcase.open(path)
        briefcase.addTable(table)
        await briefcase.writeBriefcase()
        return (await (await FolderBriefcase.open(path)).tableNamed('orders')).changedRows.length
      },
    ],

    [`Apply ${count} new masters with a detail each, replacing their keys`]: [
      count,
      async () => {
        await service.reset()
        const [masters, details] = await adapter.getTables(['orders', 'parcels'])
        for (const { id, ...values } of orders) {
          details.addNewRow({ order_id: masters.addNewRow(values).get('id') })
        }
        return async () => {
          await adapter.applyChanges([masters, details])
          return details.rows.filter((row) => Number(row.get('order_id')) > 0).length
        }
      },
    ],

    [`Apply ${count} updates that all conflict, and resolve them`]: [
      count,
      async () => {
        await service.reset()
        const table = await adapter.getTable('orders')
        for (const row of table.rows) row.set('quantity', 1000)
        await service.query('update orders set quantity = 2000')
        return async () => {
          const { failures } = await adapter.applyChanges([table], { onError: 'continue' })
          for (const { row } of failures) row.resolveConflict('theirs')
          return failures.length
        }
      },
    ],

    [`Apply ${count / 2} inserts, of which every tenth breaks a constraint`]: [
      count / 20,
      async () => {
        await service.reset()
        const table = await adapter.getTable('parcels')
        for (let at = 0; at < count / 2; at++) table.addNewRow({ order_id: 1, weight: at % 10 })
        return async () =>
          (await adapter.applyChanges([table], { onError: 'continue' })).failures.length
      },
    ],

    [`Make ${count} edits one by one under a paused Sync that reports its status`]: [
      count,
      async (round) => {
        await service.reset()
        const briefcase = await FolderBriefcase.open(join(folder, `sync-${round}`))
        const sync = await Sync.open({ adapter, briefcase, tables: ['orders'], paused: true })
        sync.on('statusChanged', () => {})
        return async () => {
          for (const row of sync.table('orders').rows) {
            row.set('quantity', 1000)
            await setImmediate()
          }
          await sync.close()
          return sync.status.pending
        }
      },
    ],
  }

  try {
    for (const [title, [expected, Valise]] of Object.entries(jobs)) {
      const options = { digest: (rows: number) => rows, expected, rounds: 3 }
      yield { title, unit: 'ms', figures: await race(setting, { Valise }, options) }
    }
  } finally {
    await rm(folder, { recursive: true })
  }
}
