import { breezeTable } from './breeze-table.js'
import type { LoadTable } from './client-table.js'
import { tanstackTable } from './tanstack-table.js'
import { tinybaseTable } from './tinybase-table.js'

export const clientTables: Readonly<Record<string, LoadTable>> = {
  'breeze-client': breezeTable,
  tinybase: tinybaseTable,
  '@tanstack/db': tanstackTable,
}
