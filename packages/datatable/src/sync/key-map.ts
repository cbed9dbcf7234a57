import type { Relationship, Value } from '@valise/protocol'
import { coerceValue, valueKey, type ValueKey } from '@valise/protocol/internal'
import type { Replacement } from '../editing/temporary-keys.js'
import type { Cells } from '../store/row-record.js'
import type { TableCore } from '../table-core.js'

type Keys = Map<ValueKey, Value>

/** Replaced keys, for the fields that they were drawn for and every foreign key that leads there. */
export class KeyMap {
  readonly #byField = new Map<string, Keys>()
  readonly #masters = new Map<string, string[]>()

  constructor(relationships: readonly Relationship[]) {
    for (const { masterTable, masterFields, detailTable, detailFields } of relationships) {
      for (const [at, field] of detailFields.entries()) {
        const detail = fieldId(detailTable, field)
        const others = this.#masters.get(detail) ?? []
        this.#masters.set(detail, [...others, fieldId(masterTable, masterFields[at]!)])
      }
    }
  }

  add(core: TableCore, replacements: readonly Replacement[]): this {
    for (const name of new Set(replacements.map(([field]) => field))) {
      if (!core.fields.has(name)) continue
      const [id, field] = [fieldId(core.name, name), core.fields.at(core.fields.position(name))]
      const keys = this.#byField.get(id) ?? new Map<ValueKey, Value>()
      for (const [each, from, to] of replacements) {
        if (each === name) keys.set(valueKey(field, from), to)
      }
      this.#byField.set(id, keys)
    }
    return this
  }

  /**
   * A function that gives a cell of the table its present key, or `undefined` if no key of this map
   * can be in that table.
   */
  forTable(
    core: TableCore,
  ): (<T extends Cells[number]>(value: T, at: number) => T | Value) | undefined {
    const { stored } = core.fields
    const maps = stored.map(({ name }) => this.#keysOf(fieldId(core.name, name), new Set()))
    if (maps.every((keys) => keys === undefined)) return undefined
    return (value, at) => {
      const [field, keys] = [stored[at]!, maps[at]]
      if (!keys || value == null) return value
      // A row that was brought back goes from a real key to a temporary one and on to a real one.
      let key: Value = value
      for (let steps = keys.size; steps > 0 && keys.has(valueKey(field, key)); steps--) {
        key = keys.get(valueKey(field, key))!
      }
      return key === value ? value : coerceValue(field, key)
    }
  }

  #keysOf(id: string, visited: Set<string>): Keys | undefined {
    if (this.#byField.has(id) || visited.has(id)) return this.#byField.get(id)
    visited.add(id)
    for (const master of this.#masters.get(id) ?? []) {
      const keys = this.#keysOf(master, visited)
      if (keys) return keys
    }
    return undefined
  }
}

function fieldId(table: string, field: string): string {
  return JSON.stringify([table, field])
}
