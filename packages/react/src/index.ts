export { useRow, type RowSnapshot } from './use-row.js'
export { useRows, type RowsOptions } from './use-rows.js'
export { useSyncStatus } from './use-sync-status.js'
export { useTableValue } from './use-table-value.js'
