import type { Sync } from '@valise/client'
import type { DataTableRow } from '@valise/datatable'
import { where } from '@valise/protocol'
import { expectTypeOf } from 'vitest'
import { useRow, useRows, useSyncStatus, type RowSnapshot } from './index.js'

interface Part {
  readonly id: number
  name: string
}
declare const sync: Sync<{ parts: { row: Part; insert: { name: string } } }>
const parts = sync.table('parts')

const rows = useRows(parts, { filter: where('name', 'like', 'N%'), sortedBy: 'id' })
expectTypeOf(rows).toEqualTypeOf<readonly DataTableRow<Part>[]>()
expectTypeOf(useRow(rows[0]!)).toEqualTypeOf<RowSnapshot<Part>>()
expectTypeOf(useRow(rows[0])).toEqualTypeOf<RowSnapshot<Part> | undefined>()
expectTypeOf(useSyncStatus(sync).pending).toBeNumber()

// @ts-expect-error There is no such field.
useRows(parts, { sortedBy: 'nme' })
// @ts-expect-error The id is a number.
useRows(parts, { filter: where('id', '=', 'one') })
