import type { ChangeType, Schema, UpdateRule } from '@valise/protocol'
import type { WorkingDelta } from '../changes/working-delta.js'
import { groupBy } from './group-by.js'

/** The changes of one kind in one delta. */
export interface Stage {
  readonly delta: WorkingDelta
  readonly type: ChangeType
  /** The index of the update rule that covers it; the number of rules if none does. */
  readonly rule: number
}

/**
 * The order for changes that no known dependency orders, which suits the constraints that a schema
 * cannot describe. Deletes go first, details before masters, and free what is unique. Updates and
 * inserts follow, masters first. Deletes that could cascade to an updated row go last.
 */
export function stagesOf(schema: Schema, deltas: readonly WorkingDelta[]): Stage[] {
  const links = groupBy(schema.relationships ?? [], ({ detailTable }) => detailTable)
  /** The tables and all their masters, each after its own masters. */
  const withMasters = (tables: readonly string[]): string[] => {
    const [seen, order] = [new Set<string>(), new Array<string>()]
    const visit = (table: string): void => {
      if (seen.has(table)) return
      seen.add(table)
      for (const { masterTable } of links.get(table) ?? []) visit(masterTable)
      order.push(table)
    }
    tables.forEach(visit)
    return order
  }
  const order = withMasters(deltas.map(({ name }) => name))
  const down = deltas.toSorted((a, b) => order.indexOf(a.name) - order.indexOf(b.name))
  const up = down.toReversed()
  const cascading = withMasters(
    deltas
      .filter(({ changes }) => changes.some(({ type }) => type === 'update'))
      .flatMap(({ name }) => links.get(name) ?? [])
      .map(({ masterTable }) => masterTable),
  )

  const rules = schema.updateRules ?? []
  const stage = (delta: WorkingDelta, type: ChangeType): Stage => {
    const rule = ruleFor(schema, delta.name, type)
    return { delta, type, rule: rule ? rules.indexOf(rule) : rules.length }
  }
  return [
    ...up.filter(({ name }) => !cascading.includes(name)).map((delta) => stage(delta, 'delete')),
    ...down.flatMap((delta) => [stage(delta, 'update'), stage(delta, 'insert')]),
    ...up.filter(({ name }) => cascading.includes(name)).map((delta) => stage(delta, 'delete')),
  ].sort((a, b) => a.rule - b.rule)
}

export function ruleFor(schema: Schema, table: string, type: ChangeType): UpdateRule | undefined {
  return schema.updateRules?.find((rule) => rule.table === table && rule.changeTypes.includes(type))
}
