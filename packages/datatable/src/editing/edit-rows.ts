import { ValiseError, type Value } from '@valise/protocol'
import { sameValue } from '@valise/protocol/internal'
import type { DataTableRow } from '../data-table-row.js'
import { change } from '../operation.js'
import { GONE, sameCells, type Cells, type RowRecord } from '../store/row-record.js'
import type { TableCore } from '../table-core.js'
import type { Draft } from './draft.js'
import { rewindUnseen } from './rewind-unseen.js'
import { acceptInput, acceptRowInput, checkNewRow, checkRequired } from './validation.js'

/** Writes a user's edit, which unlike news from the server must survive another tab's save. */
export function writeEdit(
  core: TableCore,
  row: DataTableRow,
  record: RowRecord,
  before = core.store.record(row.slot),
): void {
  change([core], () => {
    if (row.slot < 0) core.attach(row)
    core.log.add(row, before, core.write(row.slot, record, before))
  })
}

/** The record with other current values. A field that is not logged changes with no trace. */
export function withCurrent(core: TableCore, record: RowRecord, current: Cells | null): RowRecord {
  const { stored, logged } = core.fields
  const original =
    record.original && current && logged.length < stored.length
      ? record.original.map((value, at) => (stored[at]!.logChanges === false ? current[at] : value))
      : record.original
  // A new value answers a refusal. A conflict or a lost reply still needs a decision.
  const stands = record.error?.code === 'conflict' || record.error?.code === 'unconfirmed'
  const { recordId, sent, error } = record
  return { original, current, recordId, sent, error: stands ? error : undefined }
}

export function addRow(core: TableCore, data: object | undefined, editMode: boolean): DataTableRow {
  const values = data ? acceptRowInput(core, data) : new Map<string, Value>()
  for (const [at, key] of core.temporaryKeys.draw()) values.set(core.fields.at(at).name, key)
  const row = new core.rowClass(core, -1)
  const draft: Draft = { values, isNew: true }
  core.drafts.set(row, draft)
  try {
    core.hooks?.onNewRow?.(row)
    // An empty row is there to be filled in, so it is not judged yet.
    if (!editMode && data) postRow(core, row)
    else if (!editMode) commit(core, row, GONE, cellsWith(core, GONE, draft))
  } catch (error) {
    core.drafts.delete(row)
    throw error
  }
  return row
}

export function setValue(
  core: TableCore,
  row: DataTableRow,
  position: number,
  input: unknown,
): void {
  const value = acceptInput(core, position, input)
  const wasEditing = core.drafts.has(row)
  if (!wasEditing && !core.hooks?.beforePost) return postValue(core, row, position, value)
  editRow(core, row).values.set(core.fields.at(position).name, value)
  if (wasEditing) return
  try {
    postRow(core, row)
  } finally {
    core.drafts.delete(row)
  }
}

/** Posts one value without a draft, which only a rule would get to see. */
function postValue(core: TableCore, row: DataTableRow, position: number, value: Value): void {
  requireVisible(core, row)
  checkRequired(core, core.fields.at(position), value)
  const before = core.store.record(row.slot)
  const cells = before.current!.slice()
  cells[position] = value
  commit(core, row, before, cells)
}

export function editRow(core: TableCore, row: DataTableRow): Draft {
  let draft = core.drafts.get(row)
  if (!draft) {
    requireVisible(core, row)
    core.drafts.set(row, (draft = { values: new Map(), isNew: false }))
  }
  return draft
}

/** If a rule or a check refuses, the row stays in edit mode with its edits. */
export function postRow(core: TableCore, row: DataTableRow): void {
  const draft = core.drafts.get(row)
  if (!draft) return
  if (!draft.isNew) requireVisible(core, row)
  if (!core.hooks?.beforePost || (draft.values.size === 0 && !draft.isNew)) {
    return postDraft(core, row, draft)
  }
  // What a rule assigns stays only if the row is posted.
  const entered = new Map(draft.values)
  try {
    core.hooks.beforePost(row)
    postDraft(core, row, draft)
  } catch (error) {
    if (core.drafts.has(row)) core.drafts.set(row, { ...draft, values: entered })
    throw error
  }
}

function postDraft(core: TableCore, row: DataTableRow, draft: Draft): void {
  const before = core.store.record(row.slot)
  const cells = cellsWith(core, before, draft)
  if (draft.isNew) checkNewRow(core, cells)
  else {
    for (const [name, value] of draft.values) {
      checkRequired(core, core.fields.at(core.fields.position(name)), value)
    }
  }
  commit(core, row, before, cells)
}

export function discardDraft(core: TableCore, row: DataTableRow): void {
  core.drafts.delete(row)
}

export function removeRow(core: TableCore, row: DataTableRow): void {
  if (core.drafts.get(row)?.isNew) return discardDraft(core, row)
  requireVisible(core, row)
  core.hooks?.beforeDelete?.(row)
  change([core], () => {
    const before = core.store.record(row.slot)
    core.drafts.delete(row)
    writeEdit(core, row, withCurrent(core, before, null), before)
  })
}

function cellsWith(core: TableCore, { current }: RowRecord, draft: Draft): Cells {
  const cells = current?.slice() ?? core.fields.stored.map((): Value | undefined => undefined)
  for (const [name, value] of draft.values) cells[core.fields.position(name)] = value
  return cells
}

function commit(core: TableCore, row: DataTableRow, before: RowRecord, cells: Cells): void {
  change([core], () => {
    const { seen, values } = core.drafts.get(row) ?? {}
    core.drafts.delete(row)
    if (sameCells(before.current, cells)) return
    const isTyped = (at: number): boolean =>
      !!values?.has(core.fields.at(at).name) && !sameValue(before.current?.[at], cells[at])
    const rewound = seen ? rewindUnseen(core, before, seen, isTyped) : before
    const under = rewound === before ? before : core.write(row.slot, rewound, before)
    writeEdit(core, row, withCurrent(core, under, cells), under)
  })
}

function requireVisible(core: TableCore, row: DataTableRow): void {
  if (core.store.isVisible(row.slot)) return
  const message = `This row is no longer in table "${core.name}", so it cannot be changed.`
  throw new ValiseError('row-removed', message, { table: core.name })
}
