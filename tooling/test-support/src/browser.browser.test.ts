import { describe, expect, it } from 'vitest'
import type * as Entry from '../fixtures/browser-page.js'
import { chromiumPath, entryOf, useBrowser, useSite } from './browser.js'

describe.skipIf(!chromiumPath)('the test browser', () => {
  const browser = useBrowser()
  const site = useSite({ entry: new URL('../fixtures/browser-page.ts', import.meta.url) })

  it('shares storage between the tabs of a profile, and forbids eval', async () => {
    const profile = await browser.newProfile()
    const first = await entryOf<typeof Entry>(await profile.open(site.url))
    const second = await entryOf<typeof Entry>(await profile.open(site.url))
    await first.evaluate((page) => page.store('shared'))
    await expect.poll(() => second.evaluate((page) => page.stored())).toBe('shared')
    await expect(first.evaluate((page) => page.evaluate('1'))).rejects.toThrow('unsafe-eval')
  })

  it.fails('fails a test whose page logs an error', async () => {
    const page = await browser.open(site.url)
    await page.evaluate(() => console.error('broken'))
  })
})
