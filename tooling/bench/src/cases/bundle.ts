import { gzipSync } from 'node:zlib'
import { build, type BuildResult } from 'esbuild'
import type { Figures, Result } from '../harness/bench-case.js'

const table = `export { DataTable } from '@valise/datatable'`
const valise = `
  export { DataTable, RemoteDataAdapter } from '@valise/client'
  export { IndexedDbBriefcase } from '@valise/briefcase'`

/** What an application imports from each to fetch, query, edit and save rows. */
const entries = {
  Valise: valise,
  'Valise, with Sync': `${valise}; export { Sync, where } from '@valise/client'`,
  'Valise, table alone': table,
  'Valise, table and Bin2': `${table}; export { Bin2DataStreamer } from '@valise/streamer-bin2'`,
  'breeze-client': `
    export { EntityManager, EntityQuery } from 'breeze-client'
    export * from 'breeze-client/adapter-ajax-fetch'
    export * from 'breeze-client/adapter-data-service-webapi'
    export * from 'breeze-client/adapter-model-library-backing-store'
    export * from 'breeze-client/adapter-uri-builder-json'`,
  '@tanstack/db': `
    export { createCollection, createLiveQueryCollection, createTransaction, eq } from '@tanstack/db'`,
}

export async function* run(): AsyncIterable<Result> {
  const figures: Record<string, number> = {}
  for (const [name, entry] of Object.entries(entries)) figures[name] = await gzipped(entry)
  const title = 'Client, table, Bin2 and IndexedDB briefcase, minified and gzipped'
  yield { title, unit: 'KB', figures, targets: [{ under: 35 }] }

  yield { title: 'Its parts, minified but not gzipped', unit: 'KB', figures: await parts(valise) }

  const script = { Valise: await gzipped(`export * from '@valise/script'`) }
  yield { title: 'The script engine', unit: 'KB', figures: script, targets: [{ under: 90 }] }
}

async function gzipped(contents: string): Promise<number> {
  const { outputFiles } = await bundle(contents)
  return gzipSync(outputFiles[0]!.contents, { level: 9 }).length / 1000
}

/** What each package adds to the bundle, the largest first. */
async function parts(contents: string): Promise<Figures> {
  const { inputs } = Object.values((await bundle(contents)).metafile.outputs)[0]!
  const sizes = new Map<string, number>()
  for (const [path, { bytesInOutput }] of Object.entries(inputs)) {
    const name = /.*(?:packages|node_modules)\/([^/]+)/.exec(path)?.[1]
    if (name) sizes.set(name, (sizes.get(name) ?? 0) + bytesInOutput / 1000)
  }
  return Object.fromEntries([...sizes].sort(([, a], [, b]) => b - a))
}

function bundle(contents: string): Promise<BuildResult<{ write: false; metafile: true }>> {
  return build({
    metafile: true,
    stdin: { contents, resolveDir: import.meta.dirname },
    // It is imported dynamically, and only for a table that has rules.
    external: ['@valise/rules'],
    bundle: true,
    minify: true,
    write: false,
    format: 'esm',
    logLevel: 'error',
    target: 'es2022',
  })
}
