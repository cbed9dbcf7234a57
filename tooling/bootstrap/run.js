// Runs a root task on a machine that has only Node and npm: installs the workspace, then the steps.
import { spawn } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { pnpm, root } from './workspace.js'

// turbo finds pnpm only when pnpm started it.
const turbo = [...pnpm, 'exec', 'turbo', 'run']
const buildPackages = [...turbo, 'build', '--filter=./packages/*']

/** Each task's steps. Arguments from the command line go to the last one. */
const tasks = {
  // The demo runs on the packages' sources, so only its page needs building.
  start: [
    ['node', 'apps/demo/node_modules/vite/bin/vite.js', 'build', 'apps/demo'],
    ['node', '--conditions=@valise/source', '--import=tsx', 'apps/demo/src/server/main.ts'],
  ],
  build: [[...turbo, 'build']],
  test: [['vitest', 'run']],
  simulate: [
    [
      'tsx',
      '--conditions=@valise/source',
      '--tsconfig=tooling/acceptance/tsconfig.json',
      'tooling/acceptance/src/simulation/simulate.ts',
    ],
  ],
  bench: [buildPackages, ['node', '--import=tsx', 'tooling/bench/src/main.ts']],
  format: [['prettier', '--write', '--log-level=warn', '.']],
  check: [
    ['node', 'tooling/checks/layers.js'],
    ['prettier', '--check', '.'],
    ['eslint', '--max-warnings=0', '.'],
    [...turbo, 'typecheck'],
  ],
  'check:api': [buildPackages, ['node', 'tooling/checks/public-api.js']],
  'check:docs': [buildPackages, ['node', 'tooling/checks/docs.js']],
  'check:packages': [buildPackages, ['node', 'tooling/release/prove-packages.js']],
  prepare: [buildPackages, ['node', 'tooling/release/bundle-root.js']],
  changeset: [['changeset']],
  release: [['node', 'tooling/release/release.js']],
}

const env = {
  ...process.env,
  PATH: join(root, 'node_modules', '.bin') + delimiter + process.env.PATH,
  TURBO_TELEMETRY_DISABLED: '1',
}
// When npm prepares a git dependency, these would send npx and pnpm to the wrong place.
for (const name of ['global', 'prefix', 'force']) delete env[`npm_config_${name}`]

async function run([command, ...args]) {
  const shell = process.platform === 'win32'
  const child = spawn(command, args, { cwd: root, env, shell, stdio: 'inherit' })
  const forward = (signal) => child.kill(signal)
  process.on('SIGINT', forward).on('SIGTERM', forward)
  const code = await new Promise((resolve, reject) => child.on('exit', resolve).on('error', reject))
  process.off('SIGINT', forward).off('SIGTERM', forward)
  if (code !== 0) process.exit(code ?? 1)
}

/** The libraries that the benchmarks compare with are large, so only tasks that read them get them. */
async function install(withPeers) {
  const stamp = join(root, 'node_modules', '.valise-lockfile-hash')
  const lockfile = readFileSync(join(root, 'pnpm-lock.yaml'))
  const hash = createHash('sha256').update(lockfile).digest('hex')
  const wanted = withPeers ? `${hash} with peers` : hash
  if (existsSync(stamp) && readFileSync(stamp, 'utf8').startsWith(wanted)) return
  await run([
    ...pnpm,
    'install',
    '--frozen-lockfile',
    '--prod=false',
    '--config.confirmModulesPurge=false',
    ...(withPeers ? [] : ['--filter=!@valise/bench']),
  ])
  writeFileSync(stamp, wanted)
}

/** npm's shell can die of a signal without passing it on, which must not leave the demo running. */
function stopWithParent() {
  const parent = process.ppid
  setInterval(() => process.ppid === parent || process.kill(process.pid, 'SIGTERM'), 250).unref()
}

if (process.env.npm_lifecycle_event === 'start') stopWithParent()
const [name, ...extra] = process.argv.slice(2)
if (!Object.hasOwn(tasks, name)) {
  console.error(`Unknown task "${name}". Choose one of: ${Object.keys(tasks).join(', ')}.`)
  process.exit(2)
}
// `prepare` is for npm, when it installs this repository from git. pnpm's own install calls it too.
if (name === 'prepare' && process.env.npm_config_user_agent?.startsWith('pnpm')) process.exit(0)
await install(name === 'bench' || name === 'check')
for (const step of tasks[name]) await run(step === tasks[name].at(-1) ? [...step, ...extra] : step)
