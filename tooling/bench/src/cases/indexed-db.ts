import { once } from 'node:events'
import { mkdtemp, rm } from 'node:fs/promises'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { findProgram } from '@valise/test-support/requirements'
import { build } from 'esbuild'
import { chromium } from 'playwright-core'
import { ROW_COUNT } from '../data/orders.js'
import type { Figures, Result, Setting } from '../harness/bench-case.js'

export async function* run(setting: Setting): AsyncIterable<Result> {
  const executablePath = findProgram('chromium', 'chromium-browser')
  if (!executablePath) return
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL('../data/indexed-db-page.ts', import.meta.url))],
    bundle: true,
    write: false,
    format: 'esm',
    logLevel: 'error',
  })
  const server = createServer(({ url }, response) => {
    const isScript = url === '/page.js'
    response.setHeader('content-type', isScript ? 'text/javascript' : 'text/html')
    response.end(isScript ? outputFiles[0]!.contents : '<!doctype html>')
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')

  // Without a profile on disk, Chromium keeps IndexedDB in memory.
  const profile = await mkdtemp(join(tmpdir(), 'valise-bench-'))
  const browser = await chromium.launchPersistentContext(profile, {
    executablePath,
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking'],
  })
  try {
    const page = await browser.newPage()
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`)
    const figures = await page.evaluate<Figures>(
      `import('/page.js').then((page) => page.timeSaves(${ROW_COUNT * setting.scale}, 9))`,
    )
    const targets = [{ peer: 'a full save', lead: 10 }]
    yield { title: 'Save one edit to IndexedDB in Chromium', unit: 'ms', figures, targets }
  } finally {
    await browser.close()
    server.close()
    await rm(profile, { recursive: true })
  }
}
