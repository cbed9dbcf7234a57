import { IndexedDbBriefcase, MemoryBriefcase, type Briefcase } from '@valise/briefcase'
import type { DataTable } from '@valise/client'

/** A briefcase that the explorer can open: one of this browser's by name, or a file. */
export type Source = string | File

export interface Contents {
  /** Copies, so that browsing changes nothing. */
  readonly tables: readonly DataTable[]
  readonly properties: Briefcase['properties']
}

/** `encoding` is for Data Abstract's files, which do not name their code page. */
export async function readBriefcase(
  source: Source,
  encoding: string | undefined,
): Promise<Contents> {
  const briefcase =
    typeof source === 'string'
      ? await IndexedDbBriefcase.open(source)
      : await MemoryBriefcase.open(source, { encoding, fileName: source.name })
  const tables = await Promise.all(briefcase.tableNames.map((name) => briefcase.tableNamed(name)))
  return { tables, properties: briefcase.properties }
}

/** Hands the browser a `.daBriefcase` file, pending changes included. */
export async function downloadBriefcase(
  { tables, properties }: Contents,
  fileName: string,
): Promise<void> {
  const briefcase = await MemoryBriefcase.open()
  briefcase.addTables(tables)
  for (const [name, value] of properties) briefcase.properties.set(name, value)
  const href = URL.createObjectURL(new Blob([new Uint8Array(await briefcase.toBytes())]))
  Object.assign(document.createElement('a'), { href, download: fileName }).click()
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}
