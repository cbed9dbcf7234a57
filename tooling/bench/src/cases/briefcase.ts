import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { FolderBriefcase } from '@valise/briefcase/node'
import { ROW_COUNT } from '../data/orders.js'
import { prepareSaves } from '../data/prepare-saves.js'
import type { Result, Setting } from '../harness/bench-case.js'
import { race } from '../harness/race.js'

export async function* run(setting: Setting): AsyncIterable<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'valise-bench-'))
  const open = (name: string): Promise<FolderBriefcase> => FolderBriefcase.open(join(folder, name))
  try {
    const rowCount = ROW_COUNT * setting.scale
    const saves = await prepareSaves(rowCount, open)
    const checked = { digest: (readBack: () => Promise<boolean>) => readBack(), expected: true }
    yield {
      title: 'Save one edit to a folder',
      unit: 'ms',
      figures: await race(setting, saves, { ...checked, rounds: 15 }),
      targets: [{ peer: 'a full save', lead: 10 }],
    }
    if (setting.alone) {
      const figures = await race(setting, { Valise: saves['a full save'] }, checked)
      yield { title: 'A full save', unit: 'ms', figures }
    }
    yield {
      title: 'Open the folder and read the table',
      unit: 'ms',
      figures: await race(
        setting,
        { Valise: () => async () => (await open('edited')).tableNamed('orders') },
        { digest: (table) => table.rowCount, expected: rowCount },
      ),
    }

    const briefcase = await open('edited')
    const table = await briefcase.tableNamed('orders')
    briefcase.addTable(table)
    const pending = rowCount / 20
    for (let at = 0; at < pending; at++) table.rowAtIndex(at).set('quantity', 1000)
    const oneMore = (round: number) => async () => {
      table.rowAtIndex(round).set('quantity', 2000)
      await briefcase.writeBriefcase()
      return async () => (await (await open('edited')).tableNamed('orders')).changedRows.length
    }
    yield {
      title: `Save one edit while ${pending} rows have pending changes`,
      unit: 'ms',
      figures: await race(
        setting,
        { Valise: oneMore },
        { digest: (count) => count(), expected: pending },
      ),
    }
  } finally {
    await rm(folder, { recursive: true })
  }
}
