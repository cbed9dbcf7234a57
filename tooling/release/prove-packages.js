// Packs the built packages and uses them as outsiders would, in projects outside the checkout.
import assert from 'node:assert/strict'
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { manifestIn, pnpm, publishedPackages, root } from '../bootstrap/workspace.js'
import { shell } from './shell.js'

const packages = publishedPackages()
const scratch = mkdtempSync(join(tmpdir(), 'valise-packages-'))
const tool = (name) => join(root, 'tooling/release/node_modules/.bin', name)
const tsc = [join(root, 'node_modules/.bin/tsc'), '--strict', '--noEmit', '--target', 'es2022']
const tarballOf = ({ name, manifest }) => join(scratch, `valise-${name}-${manifest.version}.tgz`)
const tarballs = Object.fromEntries(
  packages.map((each) => [each.manifest.name, `file:${tarballOf(each)}`]),
)
const only = (...names) =>
  Object.fromEntries(names.map((name) => [`@valise/${name}`, tarballs[`@valise/${name}`]]))

/** Installs a project, with files from projects/. `scope` is how it names our packages. */
function project(name, dependencies, files, scope = '@valise/') {
  const folder = join(scratch, name)
  mkdirSync(folder)
  const manifest = { private: true, type: 'module', dependencies, overrides: tarballs }
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest))
  for (const file of files) {
    const text = readFileSync(new URL(`projects/${file}`, import.meta.url), 'utf8')
    writeFileSync(join(folder, file), text.replaceAll('@valise/', scope))
  }
  shell(folder, ['npm', 'install', '--no-audit', '--no-fund', '--prefer-offline'])
  return folder
}

function loadEveryEntry(folder, scope) {
  const entries = packages.flatMap(({ name, entries }) =>
    entries.map((entry) => scope + name + entry.slice(1)),
  )
  shell(folder, ['node', 'load-entries.js', ...entries])
}

const proofs = {
  'Every tarball passes publint and attw'() {
    shell(root, [...pnpm, '--filter', './packages/*', 'pack', '--pack-destination', scratch])
    for (const each of packages) {
      shell(scratch, [tool('publint'), '--strict', tarballOf(each)])
      shell(scratch, [tool('attw'), tarballOf(each), '--entrypoints', ...each.entries])
      assert.doesNotMatch(shell(scratch, ['tar', '-tzf', tarballOf(each)]), /\.test(-d)?\./)
    }
  },

  'A client gets no server or XML dependency, type-checks and bundles for a browser'() {
    const folder = project('client', { ...only('client', 'briefcase'), esbuild: '^0.27.0' }, [
      'browser-app.ts',
    ])
    for (const name of ['kysely', 'pg', 'hono', 'fast-xml-parser', 'pako', 'libxslt-wasm']) {
      assert(!existsSync(join(folder, 'node_modules', name)), `The client installs ${name}.`)
    }
    for (const [module, resolution] of [
      ['nodenext', 'nodenext'],
      ['esnext', 'bundler'],
    ]) {
      shell(folder, [
        ...tsc,
        '--module',
        module,
        '--moduleResolution',
        resolution,
        'browser-app.ts',
      ])
    }
    shell(folder, [
      'npx',
      'esbuild',
      'browser-app.ts',
      '--bundle',
      '--splitting',
      '--format=esm',
      '--outdir=out',
    ])
    assert.doesNotMatch(readFileSync(join(folder, 'out/browser-app.js'), 'utf8'), /acorn/)
  },

  'The script engine works alone'() {
    const folder = project('script', only('script'), ['script-alone.js'])
    assert(!existsSync(join(folder, 'node_modules/@valise/protocol')))
    shell(folder, ['node', 'script-alone.js'])
  },

  'A server and the valise command run the main job, and every entry loads both ways'() {
    const dependencies = {
      ...tarballs,
      '@hono/node-server': '^2.1.13',
      '@electric-sql/pglite': '^0.6.3',
    }
    const folder = project('server', dependencies, ['main-job.js', 'load-entries.js'])
    loadEveryEntry(folder, '@valise/')
    shell(folder, ['node', 'main-job.js'])
  },

  'The last commit installs from git and runs the main job'() {
    const { dependencies, peerDependencies } = manifestIn(root)
    for (const { manifest } of packages) {
      for (const [name, range] of Object.entries({
        ...manifest.dependencies,
        ...manifest.peerDependencies,
      })) {
        if (name.startsWith('@valise/')) continue
        assert.equal(
          { ...dependencies, ...peerDependencies }[name],
          range,
          `The root must list ${name}@${range}.`,
        )
      }
    }
    const wanted = {
      valise: `git+${pathToFileURL(root).href.replace(/\/$/, '')}`,
      react: '^19.0.0',
    }
    const folder = project(
      'git',
      wanted,
      ['main-job.js', 'load-entries.js', 'browser-app.ts'],
      'valise/',
    )
    loadEveryEntry(folder, 'valise/')
    shell(folder, [...tsc, '--module', 'nodenext', 'browser-app.ts'])
    shell(folder, ['node', 'main-job.js'])
  },
}

try {
  for (const [claim, prove] of Object.entries(proofs)) {
    prove()
    console.log(`ok: ${claim}`)
  }
} finally {
  rmSync(scratch, { recursive: true, force: true })
}
