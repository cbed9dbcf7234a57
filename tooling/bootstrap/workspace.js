import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const root = fileURLToPath(new URL('../..', import.meta.url))

export function manifestIn(folder) {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
}

/** The command that starts the pinned pnpm. Corepack cannot be relied on to be there. */
export const pnpm = ['npx', '-y', manifestIn(root).packageManager]

/** The published packages. `entries` are their JavaScript entry points, such as `./node`. */
export function publishedPackages() {
  return readdirSync(join(root, 'packages')).map((name) => {
    const folder = join(root, 'packages', name)
    const manifest = manifestIn(folder)
    const entries = Object.keys(manifest.exports).filter((entry) => manifest.exports[entry].import)
    return { name, folder, manifest, entries }
  })
}
