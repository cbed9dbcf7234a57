import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { layerFaults } from './layer-faults.js'

it.each([
  ['@valise/protocol', undefined],
  ['@valise/client', /not in a lower layer/],
  ['@valise/streamer', /not in a lower layer/],
  ['@valise/protocol/src/index.js', /not among its exports/],
  ['../../protocol/src/index.js', /outside the package/],
  ['kysely', /not a dependency/],
  ['node:fs', /browser/],
])('judges an import of %s by datatable', (path, fault) => {
  const folder = mkdtempSync(join(tmpdir(), 'valise-layers-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  for (const name of ['protocol', 'streamer', 'datatable', 'client']) {
    const manifest = { exports: { '.': {} }, dependencies: { '@valise/protocol': '*' } }
    mkdirSync(join(folder, name, 'src'), { recursive: true })
    writeFileSync(join(folder, name, 'package.json'), JSON.stringify(manifest))
  }
  writeFileSync(join(folder, 'datatable/src/index.ts'), `export * from '${path}'`)
  expect(layerFaults(folder)).toEqual(fault ? [expect.stringMatching(fault)] : [])
})
