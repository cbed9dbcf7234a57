import { existsSync } from 'node:fs'
import { mkdir, readFile, realpath, rename, writeFile } from 'node:fs/promises'
import { createHash, randomUUID } from 'node:crypto'
import { createRequire } from 'node:module'
import { dirname } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { PGlite } from '@electric-sql/pglite'

const idle: PGlite[] = []

const WIPE = `do $$
  declare item text;
  begin
    for item in select nspname from pg_namespace where nspname !~ '^(pg_|information_schema$)' loop
      execute format('drop schema if exists %I cascade', item);
    end loop;
    for item in select rolname from pg_roles where rolname !~ '^(pg_|postgres$)' loop
      execute format('drop owned by %1$I; drop role %1$I', item);
    end loop;
    create schema public;
    grant usage on schema public to public;
  end $$`

/** An empty instance: one that this test file has given back, or else a new one from a snapshot. */
export async function takePGlite(): Promise<PGlite> {
  const used = idle.pop()
  if (used) return used
  const { PGlite } = await import('@electric-sql/pglite')
  const snapshot = await snapshotPath()
  if (existsSync(snapshot))
    return PGlite.create({ loadDataDir: new Blob([await readFile(snapshot)]) })
  const pglite = await PGlite.create()
  const dump = await pglite.dumpDataDir('none')
  // Renamed into place, since another test file may be doing the same.
  const draft = `${snapshot}.${randomUUID()}`
  await mkdir(dirname(snapshot), { recursive: true })
  await writeFile(draft, new Uint8Array(await dump.arrayBuffer()))
  await rename(draft, snapshot)
  return pglite
}

/** Empties an instance and keeps it for the next test. */
export async function giveBackPGlite(pglite: PGlite): Promise<void> {
  if (pglite.closed) return
  const reset = 'set session authorization postgres; reset role; reset all; unlisten *'
  for (const step of ['rollback', reset, 'deallocate all; discard temp', WIPE])
    await pglite.exec(step)
  await pglite.exec('set search_path = public')
  idle.push(pglite)
}

/** The installed package's real path holds its version, so an upgrade gets a new snapshot. */
async function snapshotPath(): Promise<string> {
  const installed = await realpath(createRequire(import.meta.url).resolve('@electric-sql/pglite'))
  const key = createHash('sha256').update(installed).digest('hex').slice(0, 12)
  return fileURLToPath(new URL(`../node_modules/.cache/pglite-${key}.tar`, import.meta.url))
}
