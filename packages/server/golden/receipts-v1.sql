-- A table of receipts as version 1 wrote it. Every later release has to answer from it.
create schema if not exists valise;
create table if not exists valise.receipts (
  user_id text collate "C" not null,
  batch_id text collate "C" not null,
  version smallint not null,
  payload_hash text not null,
  reply text,
  created_at timestamptz not null default now(),
  expired boolean not null default false,
  primary key (user_id, batch_id)
);
create index if not exists receipts_by_age on valise.receipts (created_at) where not expired;
comment on table valise.receipts is 'Valise receipts, version 1';
insert into valise.receipts (user_id, batch_id, version, payload_hash, created_at, reply) values (
  'ann', 'golden', 1, 'e1f409d8fc5284f2d1b2406cf449ba356f853cdade0faec04d2c55ce3802575f', '2026-12-20T00:00:00Z',
  $json$[{"name":"t","fields":[{"name":"id","dataType":"LargeAutoInc","databaseType":"int8"},{"name":"name","dataType":"WideMemo","databaseType":"text"},{"name":"price","dataType":"Decimal","databaseType":"numeric","scale":2},{"name":"huge","dataType":"Decimal","databaseType":"numeric"},{"name":"at","dataType":"DateTime","databaseType":"timestamptz"},{"name":"day","dataType":"DateTime","databaseType":"date"},{"name":"ratio","dataType":"Float","databaseType":"float8"},{"name":"bytes","dataType":"Blob","databaseType":"bytea"}],"keyFields":["id"],"changes":[["insert",0,"resolved","",["-1",{},{},{},{},{},{},"AP8="],["9007199254740993","é\n\"","2.30","10000000000000000000000000000000000000000","2126-03-29T02:30:00.123456Z","1975-05-11","-0","AP8="]],["update",1,"resolved","",[{},{},{},[],{},[],[],[]],["1","first","2.00",null,"2026-01-01T00:00:00Z",null,null,null]]]}]$json$
);
insert into valise.receipts (user_id, batch_id, version, payload_hash, created_at, reply) values (
  'ann', 'golden-brief', 1, 'e1f409d8fc5284f2d1b2406cf449ba356f853cdade0faec04d2c55ce3802575f', '2026-12-20T00:00:00Z',
  $json$[{"name":"t","fields":[{"name":"id","dataType":"LargeAutoInc","databaseType":"int8"},{"name":"name","dataType":"WideMemo","databaseType":"text"},{"name":"price","dataType":"Decimal","databaseType":"numeric","scale":2},{"name":"huge","dataType":"Decimal","databaseType":"numeric"},{"name":"at","dataType":"DateTime","databaseType":"timestamptz"},{"name":"day","dataType":"DateTime","databaseType":"date"},{"name":"ratio","dataType":"Float","databaseType":"float8"},{"name":"bytes","dataType":"Blob","databaseType":"bytea"}],"keyFields":["id"],"changes":[["insert",0,"resolved","",[],["9007199254740993"]],["update",1,"resolved","",[],[[],[],[],null,[],null,null,null]]]}]$json$
);
