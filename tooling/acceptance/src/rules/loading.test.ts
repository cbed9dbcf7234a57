import { execFile } from 'node:child_process'
import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { promisify } from 'node:util'
import { build, type Metafile } from 'esbuild'
import { afterAll, beforeAll, expect, it } from 'vitest'

// It edits a table whose shared script is its argument, and prints what comes of that.
const application = `
  import { MemoryBriefcase } from '@valise/briefcase'
  import { RemoteDataAdapter, Sync } from '@valise/client'
  import { Dataset } from '@valise/protocol'

  const table = { name: 'a', fields: [{ name: 'n', dataType: 'Integer' }] }
  const transport = {
    getData: async () => [{ dataset: new Dataset(table) }],
    getSchema: async () => ({ tables: [{ ...table, rules: { shared: process.argv[2] } }] }),
  }
  const fetched = await new RemoteDataAdapter('http://127.0.0.1', { transport }).getTable('a')
  globalThis.kept = [MemoryBriefcase, Sync]
  try {
    console.log(fetched.addNewRow({ n: 1 }).state)
  } catch (error) {
    console.log(error.code)
  }`

const ENGINE = /packages\/(?:rules|script)\/|acorn|regexpp/
let folder: string
let outputs: Metafile['outputs']

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'valise-bundle-'))
  const { metafile } = await build({
    stdin: { contents: application, resolveDir: import.meta.dirname },
    conditions: ['@valise/source'],
    outdir: folder,
    outExtension: { '.js': '.mjs' },
    format: 'esm',
    bundle: true,
    splitting: true,
    metafile: true,
  })
  outputs = metafile.outputs
})
afterAll(() => rm(folder, { recursive: true }))

const holdsEngine = (path: string) => Object.keys(outputs[path]!.inputs).some((n) => ENGINE.test(n))

it('leaves the engine out of what a page loads at first', () => {
  const loaded = new Set(Object.keys(outputs).filter((path) => path.endsWith('stdin.mjs')))
  for (const path of loaded) {
    for (const next of outputs[path]!.imports)
      if (next.kind !== 'dynamic-import') loaded.add(next.path)
  }
  expect(loaded.size).toBeGreaterThan(0)
  expect([...loaded].filter(holdsEngine)).toEqual([])
  expect(Object.keys(outputs).filter(holdsEngine)).toHaveLength(1)
})

it('asks for the engine only when a table has rules, and says so if it is not there', async () => {
  const run = async (...script: string[]) => {
    const args = [join(folder, 'stdin.mjs'), ...script]
    return (await promisify(execFile)(process.execPath, args)).stdout.trim()
  }
  const rule = 'function beforePost() { fail("No.") }'
  expect(await run(rule)).toBe('rule')
  const chunk = resolve(Object.keys(outputs).find(holdsEngine)!)
  await writeFile(chunk, 'console.log("asked"); throw new Error("Offline")')
  expect(await run()).toBe('added')
  expect(await run(rule)).toBe('asked\nrules-unavailable')
})
