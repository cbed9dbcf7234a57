import { chromiumPath, entryOf, useBrowser, useSite } from '@valise/test-support/browser'
import { describe, expect, test } from 'vitest'
import type * as Entry from '../fixtures/page.js'

describe.skipIf(!chromiumPath)('in a page that forbids eval', () => {
  const browser = useBrowser()
  const site = useSite({ entry: new URL('../fixtures/page.ts', import.meta.url) })

  test('a compressed call carries a condition and a schema', async () => {
    const entry = await entryOf<typeof Entry>(await browser.open(site.url))
    const { sent, received } = await entry.evaluate((page) => page.roundTrip())
    expect(received).toEqual(sent)
  })
})
