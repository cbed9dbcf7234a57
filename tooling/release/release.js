// Versions the packages from their changesets, commits, proves, publishes and tags them.
// With --dry-run it does all of that in a throwaway clone, and publishes nothing.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { manifestIn, pnpm, root } from '../bootstrap/workspace.js'
import { shell } from './shell.js'

const unknown = process.argv.slice(2).find((argument) => argument !== '--dry-run')
if (unknown) throw new Error(`Unknown argument ${unknown}. The only one is --dry-run.`)
// npm takes a --dry-run that does not follow "--" for itself, and passes it on in this variable.
const isRehearsal = process.argv.includes('--dry-run') || process.env.npm_config_dry_run === 'true'

const folder = isRehearsal ? mkdtempSync(join(tmpdir(), 'valise-release-')) : root
const run = (...command) => shell(folder, command, { stdio: 'inherit' })
const isDirty = () => shell(folder, ['git', 'status', '--porcelain']) !== ''

try {
  if (isRehearsal) {
    run('git', 'clone', '--quiet', root, '.')
    for (const key of ['user.name', 'user.email']) {
      run('git', 'config', key, shell(root, ['git', 'config', key]).trim())
    }
  }
  if (isDirty()) throw new Error('Commit or drop your changes first.')
  run('npm', 'run', 'build')
  run(...pnpm, 'exec', 'changeset', 'version')
  const { version } = manifestIn(join(folder, 'packages/protocol'))
  run('npm', 'pkg', 'set', `version=${version}`)
  if (isDirty()) {
    run('git', 'add', '--all')
    run('git', 'commit', '--quiet', '--message', `Release ${version}`)
  }
  run('npm', 'run', 'check:packages')
  run(...pnpm, 'publish', '--recursive', ...(isRehearsal ? ['--dry-run', '--no-git-checks'] : []))
  run(...pnpm, 'exec', 'changeset', 'tag')
  console.log(
    isRehearsal
      ? `Rehearsed ${version}. Nothing was published.`
      : `Published ${version}. Now: git push --follow-tags`,
  )
} finally {
  if (isRehearsal) rmSync(folder, { recursive: true, force: true })
}
