import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { freePort } from './postgres-server.js'

/** Puts PgBouncer, in transaction mode, in front of one database. `program` is its path. */
export async function startPgBouncer(
  program: string,
  databaseUrl: string,
  poolSize = 2,
): Promise<{ url: string; stop(): Promise<void> }> {
  const { hostname, port, pathname, username, password } = new URL(databaseUrl)
  const login = `user=${decodeURIComponent(username)}${password && ` password=${decodeURIComponent(password)}`}`
  const listenPort = await freePort()
  // As root it has to become another user, who must be able to read its settings.
  const folder = mkdtempSync('/tmp/valise-pgbouncer-')
  chmodSync(folder, 0o755)
  const settings = join(folder, 'pgbouncer.ini')
  const lines = [
    '[databases]',
    `${pathname.slice(1)} = host=${hostname} port=${port || 5432} ${login}`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${listenPort}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    `default_pool_size = ${poolSize}`,
    'server_round_robin = 1',
  ]
  writeFileSync(settings, `${lines.join('\n')}\n`)

  const user = process.getuid?.() === 0 ? ['--user', 'nobody'] : []
  const child = spawn(program, [...user, settings], { stdio: ['ignore', 'ignore', 'pipe'] })
  const ended = once(child, 'exit').finally(() => rmSync(folder, { recursive: true, force: true }))
  let log = ''
  await new Promise<void>((resolve, reject) => {
    child.stderr.on('data', (text) => (log += text).includes('process up') && resolve())
    ended.then(() => reject(new Error(`PgBouncer did not start:\n${log}`)), reject)
  })
  return {
    url: `postgres://${username}@127.0.0.1:${listenPort}${pathname}`,
    async stop() {
      child.kill('SIGKILL')
      await ended
    },
  }
}
