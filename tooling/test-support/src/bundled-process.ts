import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { beforeAll } from 'vitest'

/**
 * Bundles a TypeScript script for the enclosing tests, which suits one that is started many times:
 * `node` runs the bundle far sooner than the sources. `path` is set once tests run.
 */
export function useBundledScript(entry: URL): { readonly path: string } {
  const script = { path: '' }
  beforeAll(async () => {
    const folder = await mkdtemp(join(tmpdir(), 'valise-script-'))
    script.path = join(folder, 'script.mjs')
    await build({
      entryPoints: [fileURLToPath(entry)],
      outfile: script.path,
      bundle: true,
      format: 'esm',
      platform: 'node',
      conditions: ['@valise/source'],
    })
    return () => rm(folder, { recursive: true })
  })
  return script
}
