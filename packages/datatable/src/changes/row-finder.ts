import { ValiseError, type DeltaChange } from '@valise/protocol'
import { sameValue } from '@valise/protocol/internal'
import type { Cells } from '../store/row-record.js'
import { SlotMap } from '../store/slot-map.js'
import type { TableCore } from '../table-core.js'

/** Finds the row that a change's old values describe. */
export class RowFinder {
  readonly #core: TableCore
  #byKey: SlotMap | undefined

  constructor(core: TableCore) {
    this.#core = core
  }

  /** `undefined` for an insert. Throws `row-not-found`. */
  find(change: DeltaChange): number | undefined {
    if (change.type === 'insert') return undefined
    const { store, fields, name } = this.#core
    const matches = (slot: number): boolean =>
      change.oldValues.every(
        (old, at) => old === undefined || sameValue(old, store.value(slot, at)),
      )
    const key = fields.keyOf()(change.oldValues)
    const isWhole = fields.identityPositions.every((at) => change.oldValues[at] !== undefined)
    // With no key, only a change that carries all its old values can be looked up.
    const slot =
      fields.keys.length > 0
        ? this.#index().first(key)
        : (isWhole ? this.#index().get(key) : store.visibleSlots()).find(matches)
    if (slot !== undefined) return slot
    const message = `Change ${change.recordId} of the delta is to a row that table "${name}" does not have.`
    throw new ValiseError('row-not-found', message, { table: name })
  }

  move(slot: number, before: Cells | null, after: Cells | null): void {
    const keyOf = this.#core.fields.keyOf()
    if (before) this.#byKey?.delete(keyOf(before), slot)
    if (after) this.#byKey?.add(keyOf(after), slot)
  }

  #index(): SlotMap {
    if (this.#byKey) return this.#byKey
    const { store, fields } = this.#core
    const keyOf = fields.keyOf()
    const cells: Cells[number][] = []
    this.#byKey = new SlotMap()
    for (const slot of store.visibleSlots()) {
      for (const at of fields.identityPositions) cells[at] = store.value(slot, at)
      this.#byKey.add(keyOf(cells), slot)
    }
    return this.#byKey
  }
}
