/** The layout of the table and of what its rows hold. Each row says which it was written in. */
export const RECEIPT_VERSION = 1

export const CREATE_SCHEMA = 'create schema if not exists valise'

export const CREATE_TABLE: readonly string[] = [
  `create table if not exists valise.receipts (
  user_id text collate "C" not null,
  batch_id text collate "C" not null,
  version smallint not null,
  payload_hash text not null,
  reply text,
  created_at timestamptz not null default now(),
  expired boolean not null default false,
  primary key (user_id, batch_id)
)`,
  'create index if not exists receipts_by_age on valise.receipts (created_at) where not expired',
  // The default compression takes longer than writing a large batch's rows does.
  `do $$ begin alter table valise.receipts alter reply set compression lz4;
exception when feature_not_supported then null; end $$`,
  `comment on table valise.receipts is 'Valise receipts, version ${RECEIPT_VERSION}'`,
]

/**
 * Creates all that Valise adds to a database. A service runs it on first need; where its role may
 * not, an administrator does, and grants that role the rights in the last lines.
 */
export const receiptsDdl: string = `${[CREATE_SCHEMA, ...CREATE_TABLE].join(';\n')};
-- For the role that the service connects as, if it is not the owner:
--   grant usage on schema valise to the_role;
--   grant select, insert, update on valise.receipts to the_role;
`
