import { chromiumPath, entryOf, useBrowser, useSite } from '@valise/test-support/browser'
import { describe, expect, it } from 'vitest'
import * as packets from '../fixtures/packets.js'

describe.skipIf(!chromiumPath)('in a page that may not eval', () => {
  const browser = useBrowser()
  const site = useSite({ entry: new URL('../fixtures/packets.ts', import.meta.url) })

  it('writes and reads what Node does', async () => {
    const entry = await entryOf<typeof packets>(await browser.open(site.url))
    const roundTrip = async ({ read, write, invoices, changes }: typeof packets) => {
      const packet = await write(invoices, { compressBlobs: true }, changes)
      return [packet, JSON.stringify(await read(packet))]
    }
    expect(await entry.evaluate(roundTrip)).toEqual(await roundTrip(packets))
  })
})
