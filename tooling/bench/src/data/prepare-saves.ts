import type { Briefcase } from '@valise/briefcase'
import { makeOrders, tableOf } from './orders.js'

/** Two ways to get one edit into storage. Each resolves with whether it can be read back. */
export type Saves = Record<'Valise' | 'a full save', () => Promise<Save>>
type Save = () => Promise<() => Promise<boolean>>

/** Runs in Node and in a browser. `open` gives the briefcase of a name, empty at first. */
export async function prepareSaves(
  rowCount: number,
  open: (name: string) => Promise<Briefcase>,
): Promise<Saves> {
  const built = tableOf(makeOrders(rowCount))
  const first = await open('edited')
  first.addTable(built)
  await first.writeBriefcase()
  // Read back, it is like a fetched table, whose full save is the fastest.
  const kept = await open('edited')
  const table = await kept.tableNamed('orders')
  kept.addTable(table)

  let edits = 0
  function editAndSave(name: string, briefcase: Briefcase): Save {
    const edit = ++edits
    return async () => {
      table.rowAtIndex(edit).set('note', `edit ${edit}`)
      await briefcase.writeBriefcase()
      return async () => {
        const saved = await (await open(name)).tableNamed('orders')
        return saved.rowCount === rowCount && saved.rowAtIndex(edit).get('note') === `edit ${edit}`
      }
    }
  }
  return {
    Valise: async () => editAndSave('edited', kept),
    async 'a full save'() {
      const name = `full-${edits}`
      const empty = await open(name)
      empty.addTable(table)
      return editAndSave(name, empty)
    },
  }
}
