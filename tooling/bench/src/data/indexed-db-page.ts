// The browser's side of the indexed-db case.
import { IndexedDbBriefcase } from '@valise/briefcase'
import { prepareSaves, type Saves } from './prepare-saves.js'

/** The median milliseconds of each way to save. */
export async function timeSaves(rowCount: number, rounds: number): Promise<Record<string, number>> {
  const saves = await prepareSaves(rowCount, (name) => IndexedDbBriefcase.open(name))
  const times: Record<keyof Saves, number[]> = { Valise: [], 'a full save': [] }
  for (let round = 0; round <= rounds; round++) {
    for (const name of ['Valise', 'a full save'] as const) {
      const save = await saves[name]()
      const start = performance.now()
      const readBack = await save()
      if (round > 0) times[name].push(performance.now() - start)
      if (!(await readBack())) throw new Error(`${name} lost the edit.`)
    }
  }
  const median = (list: number[]): number => list.sort((a, b) => a - b)[list.length >> 1]!
  return { Valise: median(times.Valise), 'a full save': median(times['a full save']) }
}
