import { execFile } from 'node:child_process'
import { mkdtemp } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'

/** Builds the page as `npm start` does, into a new temporary folder. */
export async function buildPage(): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), 'valise-page-'))
  const cwd = fileURLToPath(new URL('../..', import.meta.url))
  const vite = ['node_modules/vite/bin/vite.js', 'build', '--outDir', folder]
  await promisify(execFile)(process.execPath, vite, {
    cwd,
    env: { ...process.env, NODE_ENV: 'production' },
  })
  return folder
}
