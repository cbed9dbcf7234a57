// For Valise's own packages. Nothing here is supported, and any of it may change in any release.
export type { RowHooks } from './editing/draft.js'
export { change } from './operation.js'
export { adoptSnapshots } from './snapshot/adopt-snapshots.js'
export {
  checkFillable,
  isSaved,
  markSaved,
  restoreTable,
  snapshotTable,
  whileBusy,
} from './snapshot/snapshot-table.js'
export type * from './snapshot/table-snapshot.js'
export { descriptionOf } from './snapshot/table-state.js'
export * from './sync/batch.js'
export type { FrozenBatch, TableDescription } from './sync/origin.js'
export { planBatch, type BatchPlan } from './sync/plan-batch.js'
export { cursorOf, refreshRows } from './sync/refresh-rows.js'
export type { TableCore } from './table-core.js'
