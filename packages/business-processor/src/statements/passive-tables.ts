import type { Delta, Schema } from '@valise/protocol'
import { sql, type RawBuilder } from 'kysely'

/** The bits of `pg_trigger.tgtype`. */
const EVENTS = { insert: 4, delete: 8, update: 16 }

/** The triggers behind foreign keys that only look. */
const CHECKS = [
  'check_ins',
  'check_upd',
  'noaction_del',
  'noaction_upd',
  'restrict_del',
  'restrict_upd',
]
  .map((name) => `'"RI_FKey_${name}"'::regproc`)
  .join(', ')

/**
 * The text `true` if the deltas' changes set nothing off: no trigger, rule, cascade or deferred
 * check. What their statements return is then final. It is asked in each transaction, so it is
 * never stale, and of every table of those names, so it needs no privilege and no search path.
 */
export function passiveTables(schema: Schema, deltas: readonly Delta[]): RawBuilder<string> {
  const names = schema.tables
    .filter((table) => deltas.some(({ name }) => name === table.name))
    .map((table) => table.source?.table ?? table.name)
  let events = 0
  for (const { changes } of deltas) for (const { type } of changes) events |= EVENTS[type]
  return sql`(not exists (
    select from pg_class c where relname = any(${names}::text[]::name[])
    and (relkind <> 'r' or relhasrules or relhassubclass or relhastriggers and exists (
      select from pg_trigger where tgrelid = c.oid and tgtype & ${sql.lit(events)} <> 0
      and (tgdeferrable or tgfoid not in (${sql.raw(CHECKS)})) offset 0))))::text`
}
