import { chromiumPath, entryOf, useBrowser, useSite } from '@valise/test-support/browser'
import { describe, expect, test } from 'vitest'
import type * as Entry from '../fixtures/browser-page.js'

describe.skipIf(!chromiumPath)('in a page that forbids eval', () => {
  const browser = useBrowser()
  const site = useSite({ entry: new URL('../fixtures/browser-page.ts', import.meta.url) })

  test('scripts run, wait, have an eval of their own, and are stopped', async () => {
    const entry = await entryOf<typeof Entry>(await browser.open(site.url))
    const run = (source: string) => entry.evaluate((page, text) => page.run(text), source)
    expect(await run(`'a1b2'.replace(/\\d/g, (n) => later(eval(n + '* 2'))) + typeof window`)).toBe(
      'a2b4undefined',
    )
    await expect(run('({ get x() { return this.x } }).x')).rejects.toThrow('"maxDepth"')
  })
})
