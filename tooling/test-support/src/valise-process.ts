import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { fileURLToPath } from 'node:url'
import { onTestFinished } from 'vitest'
import { sourceArguments } from './source-process.js'

const MAIN = fileURLToPath(new URL('../../../packages/cli/src/main.ts', import.meta.url))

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
 * Runs `valise serve --port 0` with more arguments until the running test ends. Resolves when it
 * listens. If it ends first, rejects with its exit code and standard error as the message.
 */
export function startServe(args: string[], env: NodeJS.ProcessEnv = {}): Promise<ServeProcess> {
  const command = [...sourceArguments, MAIN, 'serve', '--port', '0', ...args]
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
