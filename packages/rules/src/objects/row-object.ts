import type { Field, Value } from '@valise/protocol'
import { HostObject } from '@valise/script'
import { fromScriptValue, isBlurred, sameToScript, toScriptValue } from '../values/script-values.js'

/** A row's values by the position of their field. A `DataTableRow` is one. */
export interface RuleRow {
  getAt(position: number): Value | undefined
  /** Without it, the row is read-only. */
  setAt?(position: number, value: Value): void
}

const positionsByFields = new WeakMap<readonly Field[], ReadonlyMap<string, number>>()

/** Each field's position by its name, worked out once for each list of fields. */
export function positionsOf(fields: readonly Field[]): ReadonlyMap<string, number> {
  let positions = positionsByFields.get(fields)
  if (!positions) {
    positions = new Map(fields.map(({ name }, position) => [name, position]))
    positionsByFields.set(fields, positions)
  }
  return positions
}

/** A live row as a script sees it. Values are converted as they are touched, and no others. */
export class RowObject extends HostObject {
  override readonly className = 'Row'
  readonly #fields: readonly Field[]
  readonly #positions: ReadonlyMap<string, number>
  readonly #row: RuleRow

  constructor(fields: readonly Field[], row: RuleRow) {
    super()
    this.#fields = fields
    this.#positions = positionsOf(fields)
    this.#row = row
  }

  names(): Iterable<string> {
    return this.#positions.keys()
  }

  has(name: string): boolean {
    return this.#positions.has(name)
  }

  get(name: string): unknown {
    const position = this.#positions.get(name)!
    return toScriptValue(this.#fields[position]!, this.#row.getAt(position))
  }

  override set(name: string, input: unknown): boolean {
    if (!this.#row.setAt) return false
    const position = this.#positions.get(name)!
    const field = this.#fields[position]!
    // Assigning what was read must not cost the digits that the script never saw.
    const keeps = isBlurred(field) && input != null && sameToScript(input, this.get(name))
    this.#row.setAt(position, keeps ? this.#row.getAt(position)! : fromScriptValue(field, input))
    return true
  }
}
