import { ValiseError } from '@valise/protocol'
import type { DataTableRow } from '../data-table-row.js'
import type { AnyDataTable } from '../data-table.js'
import { change } from '../operation.js'
import { reshapeStore } from '../store/rebuild-store.js'
import { mapCells, type RowRecord } from '../store/row-record.js'
import { KeyMap } from '../sync/key-map.js'
import { relationshipsOf, withSiblings } from '../sync/origin.js'
import { followReplacedKeys, replaceKeys } from '../sync/replace-keys.js'
import type { TableCore } from '../table-core.js'
import { installSnapshot, storeOf } from './install-snapshot.js'
import { matchRows } from './match-rows.js'
import { replayEdit } from './replay-edit.js'
import { noteUnchanged } from './snapshot-table.js'
import type { TableSnapshot } from './table-snapshot.js'
import { replacementsIn } from './table-state.js'
import { clashingKeys, keysFromUnsavedReplies } from './unsaved-keys.js'

/**
 * Puts what another writer saved under each table, and makes the table's unsaved edits again on top
 * of it. Row handles stay with their rows. A reply or refresh that was taken in but not saved is
 * dropped, since it can be had again.
 */
export function adoptSnapshots(pairs: readonly (readonly [AnyDataTable, TableSnapshot])[]): void {
  for (const [{ name, core }] of pairs) {
    if (core.log.isComplete) continue
    const message = `Someone else has saved table "${name}", which has unsaved edits here that no Sync followed. Apply them, or open the briefcase again.`
    throw new ValiseError('stale-briefcase', message, { table: name })
  }
  const family = withSiblings(pairs.map(([table]) => table.core))
  const relationships = relationshipsOf(family)
  change(family, () => {
    const renumbered = new KeyMap(relationships)
    const history = new KeyMap(relationships)
    for (const core of family) history.add(core, core.temporaryKeys.replacements)
    for (const [table, snapshot] of pairs) {
      const { core } = table
      if (JSON.stringify(core.fields.stored) !== JSON.stringify(snapshot.base.fields)) {
        reshapeStore(core, snapshot.base.fields)
      }
      renumbered.add(core, [...keysFromUnsavedReplies(table), ...clashingKeys(table, snapshot)])
      history.add(core, replacementsIn(snapshot))
    }
    for (const core of family) renumber(core, renumbered)
    for (const [table, snapshot] of pairs) adopt(table, snapshot, history)
    followReplacedKeys(family)
  })
}

function adopt(table: AnyDataTable, snapshot: TableSnapshot, history: KeyMap): void {
  const { core } = table
  const theirs = storeOf(snapshot)
  const nextKey = core.temporaryKeys.next
  const saved = new Map<DataTableRow, RowRecord>()
  for (const { row, before } of core.log.edits) if (!saved.has(row)) saved.set(row, before)
  const slots = matchRows(
    core,
    theirs,
    history,
    (row) => saved.get(row) ?? core.store.record(row.slot),
  )
  for (const [row, draft] of core.drafts) draft.seen ??= core.store.record(row.slot)
  const edits = core.log.dropUpTo(core.log.end)
  installSnapshot(core, snapshot, theirs, (row) => slots.get(row) ?? -1)
  for (const [row, slot] of slots) core.bind(row, slot)
  core.temporaryKeys.skipTo(nextKey)
  noteUnchanged(table, snapshot)
  for (const edit of edits) replayEdit(core, edit)
}

function renumber(core: TableCore, keys: KeyMap): void {
  const present = keys.forTable(core)
  if (!present) return
  replaceKeys(core, keys)
  core.log.rewrite((record) => mapCells(record, (cells) => cells.map(present)))
}
