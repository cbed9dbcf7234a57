import type { Sheet } from '../sheets/sheet.js'
import { createStore, type Store } from './store.js'

const KEPT = 6

export interface NewKey {
  readonly noun: string
  readonly temporary: number
  readonly real: number
}

/** The latest temporary keys that the database replaced with real ones. */
export function watchNewKeys(sheets: readonly Sheet[]): Store<readonly NewKey[]> {
  const keys = createStore<readonly NewKey[]>([])
  for (const { table, noun } of sheets) {
    table.on('fieldChanged', ({ field, oldValue, newValue }) => {
      const [temporary, real] = [Number(oldValue), Number(newValue)]
      if (field !== 'id' || temporary >= 0 || real < 0) return
      keys.set([...keys.get(), { noun, temporary, real }].slice(-KEPT))
    })
  }
  return keys
}
