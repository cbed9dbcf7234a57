import { sql, type Kysely, type RawBuilder } from 'kysely'

/** What `pinSettings` selects, to add to the select list of a transaction's first statement. */
export const pinnedSettings: RawBuilder<unknown> = sql`
  set_config('DateStyle', 'ISO', true),
  set_config('IntervalStyle', 'postgres', true),
  set_config('extra_float_digits', '1', true),
  set_config('bytea_output', 'hex', true),
  set_config('array_nulls', 'on', true)`

/**
 * Fixes the settings that decide how values are spelled, until the transaction ends, so a pooler
 * may hand the connection on. TimeZone and lc_monetary stay as they are: they decide what
 * `current_date` and an amount of money mean, and the other functions here do not depend on them.
 */
export async function pinSettings<DB>(trx: Kysely<DB>): Promise<void> {
  await sql`select ${pinnedSettings}`.execute(trx.withoutPlugins())
}
