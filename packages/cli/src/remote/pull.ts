import type { RemoteDataAdapter } from '@valise/client'
import { DataTable } from '@valise/datatable'
import { openBriefcase, tablesOf } from '../files/open-briefcase.js'
import { hasUnansweredBatch } from '../inspect/change-report.js'
import { counted } from '../terminal/counted.js'
import type { Terminal } from '../terminal/terminal.js'
import { adapterFor, type ServerFlags } from './adapter-for.js'

export interface PullFlags extends ServerFlags {
  readonly encoding?: string
}

/** What a server reads in one request, and so from one snapshot, unless it is told otherwise. */
const TABLES_AT_ONCE = 200

/** Refreshes the tables that the briefcase has and fetches the others. It saves all or none. */
export async function pull(
  url: string,
  path: string,
  asked: readonly string[],
  flags: PullFlags,
  terminal: Terminal,
): Promise<void> {
  let received = 0
  const adapter = adapterFor(
    url,
    flags,
    countingFetch((bytes) => (received += bytes)),
  )
  const briefcase = await openBriefcase(path, { encoding: flags.encoding, create: true })
  const held = briefcase.tableNames
  let names = asked.length > 0 ? [...new Set(asked)] : held
  if (names.length === 0) names = await offeredTables(adapter, terminal)

  const known = names.filter((name) => held.includes(name))
  const stored = await terminal.during('Reading', () => tablesOf(briefcase, known))
  // To refresh an empty table is to fetch it, so old and new tables come from one snapshot.
  const tables = names.map((name) => stored[known.indexOf(name)] ?? new DataTable({ name }))
  const refresh = async (): Promise<void> => {
    for (let at = 0; at < tables.length; at += TABLES_AT_ONCE) {
      await adapter.refresh(tables.slice(at, at + TABLES_AT_ONCE))
    }
  }
  const progress = (): string => `${(received / 1e6).toFixed(1)} MB`
  await terminal.during(`Fetching ${counted(tables.length, 'table')}`, refresh, progress)
  briefcase.addTables(tables)
  await terminal.during('Saving', () => briefcase.writeBriefcase())

  for (const { name, rowCount, changedRows } of tables) {
    const kept = changedRows.length > 0 && `, ${counted(changedRows.length, 'pending change')} kept`
    terminal.print(`${name}: ${counted(rowCount, 'row')}${kept || ''}`)
  }
  if (tables.some(hasUnansweredBatch)) {
    terminal.warn(
      'A push had no answer, and new rows wait for it. Run valise push, then pull again.',
    )
  }
}

async function offeredTables(adapter: RemoteDataAdapter, terminal: Terminal): Promise<string[]> {
  const { tables } = await adapter.getSchema()
  if (tables.length === 0) terminal.warn('The server offers this caller no tables.')
  return tables.flatMap(({ name, parameters = [] }) => {
    if (parameters.length === 0) return [name]
    terminal.warn(`Table "${name}" needs parameters, so it was left out.`)
    return []
  })
}

function countingFetch(count: (bytes: number) => void): typeof fetch {
  return async (...request) => {
    const response = await fetch(...request)
    const counter = new TransformStream<Uint8Array, Uint8Array>({
      transform(chunk, controller) {
        count(chunk.length)
        controller.enqueue(chunk)
      },
    })
    return response.body ? new Response(response.body.pipeThrough(counter), response) : response
  }
}
