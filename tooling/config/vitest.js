import { availableParallelism } from 'node:os'
import { fileURLToPath } from 'node:url'

const testSupport = fileURLToPath(new URL('../test-support/src', import.meta.url))
const pg = '{packages,apps,tooling}/**/*.pg.test.{ts,tsx}'
const exclude = ['**/node_modules/**', '**/dist/**']

export default {
  // An alias and not a dependency: test support uses the packages that it helps to test.
  resolve: { alias: { '@valise/test-support': testSupport } },
  ssr: { resolve: { conditions: ['@valise/source', 'node'] } },
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000 } },
    // One more than the cores, since tests wait on servers; few in all, since PGlite is large.
    maxWorkers: Math.min(availableParallelism() + 1, 6),
    // Files share a worker's modules and its PGlite instance, which are dear to load for each.
    isolate: false,
    projects: [
      {
        extends: true,
        test: {
          name: 'plain',
          include: ['{packages,apps,tooling}/**/*.test.{js,ts,tsx}'],
          exclude: [...exclude, pg],
        },
      },
      {
        extends: true,
        test: {
          name: 'database',
          include: [pg],
          exclude,
          globalSetup: [`${testSupport}/postgres-setup.ts`],
        },
      },
    ],
  },
}
