import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { run } from '../src/run.js'
import { Terminal } from '../src/terminal/terminal.js'

/** Runs a command line in this process. */
export async function valise(...args: string[]) {
  const result = { code: -1, out: '', err: '' }
  const terminal = new Terminal(
    { write: (text) => (result.out += text) },
    { write: (text) => (result.err += text) },
  )
  result.code = await run(args, terminal)
  return result
}

/** Makes a folder for the running test, and returns the function that names a file in it. */
export function scratch(): (name?: string) => string {
  const folder = mkdtempSync(join(tmpdir(), 'valise-cli-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  return (name = '') => join(folder, name)
}
