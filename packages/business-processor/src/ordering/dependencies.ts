import type { ChangeValues, Relationship, Schema, Value } from '@valise/protocol'
import { compositeKey, valueKey, type ValueKey } from '@valise/protocol/internal'
import type { WorkingChange } from '../changes/working-change.js'
import { groupBy } from './group-by.js'

/**
 * One change that has to come before another.
 *
 * - `master`: `first` brings the key that `next` refers to.
 * - `detail`: `first` refers to a key that `next` takes away.
 * - `unique`: `first` gives up a unique value that `next` takes.
 * - `row`: both are to one row.
 */
export interface Dependency {
  readonly kind: 'master' | 'detail' | 'unique' | 'row'
  readonly first: WorkingChange
  readonly next: WorkingChange
  /** The positions of the fields concerned in each of the two. */
  readonly firstFields: readonly number[]
  readonly nextFields: readonly number[]
}

type Changes = readonly WorkingChange[]
type Side = 'valueBefore' | 'valueAfter'

/** Finds every dependency with one look-up for each change and key. */
export function findDependencies(schema: Schema, changes: Changes): Dependency[] {
  const tables = groupBy(changes, (change) => change.table.name)
  const found: Dependency[] = []
  for (const relationship of schema.relationships ?? []) {
    const masters = tables.get(relationship.masterTable)
    const details = tables.get(relationship.detailTable)
    if (masters && details) acrossRelationship(relationship, masters, details, found)
  }
  for (const own of tables.values()) {
    const { target, table } = own[0]!
    const followers = withinRows(own, found)
    const others = (table.uniqueKeys ?? []).map((names) => target.positionsOf(names))
    for (const fields of [target.sql.key, ...others]) {
      const freers = indexBy(own, 'valueBefore', fields, (c) => !followers.has(c))
      if (freers.size === 0) continue
      for (const next of own) {
        const first = takes(next, fields) && freers.get(keyOf(next, 'valueAfter', fields))
        if (!first || first === next) continue
        found.push({ kind: 'unique', first, next, firstFields: fields, nextFields: fields })
      }
    }
  }
  return found
}

/** Whether a reduced update changes part of a foreign key and leaves the rest unknown. */
export function lacksForeignKeys(schema: Schema, changes: Changes): boolean {
  return (schema.relationships ?? []).some(({ detailTable, detailFields }) => {
    if (detailFields.length === 1) return false
    const updates = changes.filter((c) => c.type === 'update' && c.table.name === detailTable)
    const fields = updates[0]?.target.positionsOf(detailFields) ?? []
    return updates.some(
      (c) => takes(c, fields) && fields.some((at) => c.valueAfter(at) === undefined),
    )
  })
}

function acrossRelationship(
  relationship: Relationship,
  masters: Changes,
  details: Changes,
  found: Dependency[],
): void {
  const masterFields = masters[0]!.target.positionsOf(relationship.masterFields)
  const detailFields = details[0]!.target.positionsOf(relationship.detailFields)
  const bringers = indexBy(masters, 'valueAfter', masterFields)
  const removers = indexBy(masters, 'valueBefore', masterFields)
  // A temporary key names its row alone, even if the rest of the key is left to a default.
  const temporary = masterFields.map((at) =>
    indexBy(masterFields.length > 1 ? masters : [], 'valueAfter', [at], (c) => c.isTemporary(at)),
  )
  const masterOf = (detail: WorkingChange): WorkingChange | undefined =>
    bringers.get(keyOf(detail, 'valueAfter', detailFields)) ??
    detailFields
      .map((at, index) => temporary[index]!.get(keyOf(detail, 'valueAfter', [at])))
      .find(Boolean)

  for (const detail of details) {
    const leaves = detail.type !== 'insert' && removers.size > 0
    const remover = leaves ? removers.get(keyOf(detail, 'valueBefore', detailFields)) : undefined
    const master = takes(detail, detailFields) ? masterOf(detail) : undefined
    // A row may refer to itself in one statement, unless its key is not known yet.
    if (master && (master !== detail || masterFields.some((at) => master.isTemporary(at)))) {
      const fields = { firstFields: masterFields, nextFields: detailFields }
      found.push({ kind: 'master', first: master, next: detail, ...fields })
    }
    // A detail that follows its master to a new key has to wait for it instead.
    if (remover && remover !== detail && remover !== master) {
      const fields = { firstFields: detailFields, nextFields: masterFields }
      found.push({ kind: 'detail', first: detail, next: remover, ...fields })
    }
  }
}

/** Keeps the changes to one row in order, and returns those that follow its insert. */
function withinRows(changes: Changes, found: Dependency[]): Set<WorkingChange> {
  const { key } = changes[0]!.target.sql
  const followers = new Set<WorkingChange>()
  const latest = new Map<ValueKey | undefined, WorkingChange>()
  let inserts: Map<ValueKey | undefined, WorkingChange> | undefined
  for (const next of changes) {
    const row = next.type === 'insert' ? undefined : keyOf(next, 'valueBefore', key)
    if (row === undefined) continue
    let first = latest.get(row)
    if (first && followers.has(first)) followers.add(next)
    if (!first && next.original === null) {
      inserts ??= indexBy(changes, 'valueAfter', key, ({ type }) => type === 'insert')
      const insert = inserts.get(row)
      // A delete and an insert of one real key replace a row, even if that row has already gone.
      const edits = next.type === 'update' && !takes(next, key)
      if (insert && (edits || key.some((at) => insert.isTemporary(at)))) {
        first = insert
        followers.add(next)
      }
    }
    if (first) found.push({ kind: 'row', first, next, firstFields: key, nextFields: key })
    latest.set(row, next)
  }
  return followers
}

/** The changes that give up (`valueBefore`) or take (`valueAfter`) a key, by that key. */
function indexBy(
  changes: Changes,
  side: Side,
  fields: readonly number[],
  include?: (change: WorkingChange) => boolean,
): Map<ValueKey | undefined, WorkingChange> {
  const index = new Map<ValueKey | undefined, WorkingChange>()
  const [always, never] = side === 'valueBefore' ? ['delete', 'insert'] : ['insert', 'delete']
  for (const change of changes) {
    if (change.type === never || (change.type !== always && !takes(change, fields))) continue
    const key = include?.(change) === false ? undefined : keyOf(change, side, fields)
    if (key !== undefined && (side === 'valueBefore' || !index.has(key))) index.set(key, change)
  }
  return index
}

function takes(change: WorkingChange, fields: readonly number[]): boolean {
  return fields.some((at) => change.writes(at))
}

/** `undefined` if a part is unknown or NULL, since such a key matches no other. */
function keyOf(change: WorkingChange, side: Side, fields: readonly number[]): ValueKey | undefined {
  const all = change.table.fields
  if (fields.length === 1) {
    const value = change[side](fields[0]!)
    return value == null ? undefined : valueKey(all[fields[0]!]!, value)
  }
  const values: ChangeValues = fields.map((at) => change[side](at))
  if (fields.length === 0 || !values.every((value): value is Value => value != null))
    return undefined
  return compositeKey(
    fields.map((at) => all[at]!),
    values,
  )
}
