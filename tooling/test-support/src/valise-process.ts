import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtemp, rm, symlink } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { beforeAll, onTestFinished } from 'vitest'

const CLI = fileURLToPath(new URL('../../../packages/cli', import.meta.url))

export interface Ended {
  readonly code: number | null
  readonly out: string
  readonly err: string
}

export interface ServeProcess {
  readonly url: string
  /** Sends the signal, and waits for the process to end. */
  stop(signal?: NodeJS.Signals): Promise<Ended>
}

/**
 * Bundles the `valise` command for the enclosing tests, since a bundle starts far sooner than the
 * sources. The function runs `valise serve --port 0` with more arguments until the running test ends,
 * and resolves when it listens. If it ends first, it rejects with `exit <code>: <standard error>`.
 */
export function useServe(): (args: string[], env?: NodeJS.ProcessEnv) => Promise<ServeProcess> {
  let main = ''
  beforeAll(async () => {
    const folder = await mkdtemp(join(tmpdir(), 'valise-command-'))
    await symlink(join(CLI, 'node_modules'), join(folder, 'node_modules'), 'junction')
    await build({
      entryPoints: [join(CLI, 'src/main.ts')],
      outfile: (main = join(folder, 'main.mjs')),
      bundle: true,
      format: 'esm',
      platform: 'node',
      conditions: ['@valise/source'],
      // PGlite reads files beside its own, and pg is CommonJS.
      external: ['@electric-sql/pglite'],
      banner: {
        js: `const require = (await import('node:module')).createRequire(import.meta.url)`,
      },
    })
    return () => rm(folder, { recursive: true })
  })
  return (args, env = {}) => start([main, 'serve', '--port', '0', ...args], env)
}

function start(command: string[], env: NodeJS.ProcessEnv): Promise<ServeProcess> {
  const child = spawn(process.execPath, command, { env: { ...process.env, ...env } })
  let [out, err] = ['', '']
  child.stderr.setEncoding('utf8').on('data', (text) => (err += text))
  const ended = once(child, 'close').then((): Ended => ({ code: child.exitCode, out, err }))
  const stop = (signal: NodeJS.Signals = 'SIGTERM'): Promise<Ended> => {
    child.kill(signal)
    return ended
  }
  onTestFinished(async () => void (await stop('SIGKILL')))
  return new Promise((resolve, reject) => {
    child.stdout.setEncoding('utf8').on('data', (text) => {
      const url = /^listening on (\S+)\n/m.exec((out += text))?.[1]
      if (url) resolve({ url, stop })
    })
    ended.then(({ code }) => reject(new Error(`exit ${code}: ${err}`)), reject)
  })
}
