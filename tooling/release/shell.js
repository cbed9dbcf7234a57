import { spawnSync } from 'node:child_process'

/** What npm passes down to scripts would make a nested install act on the wrong project. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) =>
      !/^(npm_(package|lifecycle|config_local|config_dry_run)|VALISE_BOOTSTRAP)/.test(name),
  ),
)

/** Runs a command to its end and returns what it printed. Throws, with all of that, if it fails. */
export function shell(cwd, [command, ...args], options = {}) {
  const result = spawnSync(command, args, { cwd, env, encoding: 'utf8', ...options })
  if (result.status === 0) return result.stdout
  const output = `${result.stdout ?? ''}${result.stderr ?? ''}`
  throw new Error(`${[command, ...args].join(' ')} failed in ${cwd}\n${output}`, {
    cause: result.error,
  })
}
