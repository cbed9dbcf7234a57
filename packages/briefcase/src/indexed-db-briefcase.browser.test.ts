import { readFileSync } from 'node:fs'
import { chromiumPath, entryOf, useBrowser, useSite } from '@valise/test-support/browser'
import type { Profile } from '@valise/test-support/browser'
import { openOnDisk } from '@valise/test-support/browser-on-disk'
import { describe, expect, test } from 'vitest'
import { cases, sharedCases } from '../test/conformance.js'
import type * as Page from '../test/page.js'
import { sampleTables } from '../test/sample-tables.js'
import { scratchFolder } from '../test/scratch.js'
import { MemoryBriefcase } from './index.js'

const golden = (name: string) => readFileSync(new URL(`../golden/${name}`, import.meta.url), 'utf8')

describe.skipIf(!chromiumPath)('in Chromium', () => {
  const browser = useBrowser()
  const site = useSite({ entry: new URL('../test/page.ts', import.meta.url) })
  const openTab = async (profile?: Profile) =>
    entryOf<typeof Page>(await (profile ?? browser).open(site.url))

  test('IndexedDbBriefcase passes the conformance suite', async () => {
    const tab = await openTab()
    for (const name of Object.keys({ ...cases, ...sharedCases })) {
      const pairs = await tab.evaluate((page, name) => page.runCase(name, page.opener(name)), name)
      expect(pairs, name).not.toEqual([])
      for (const [actual, expected] of pairs) expect.soft(actual, name).toBe(expected)
    }
  })

  test('opens the golden database, and reads and writes the bytes that Node does', async () => {
    const tab = await openTab()
    const stored = await tab.evaluate(
      async (page, records) => {
        await page.plant('golden', records)
        return page.describeBriefcase(await page.IndexedDbBriefcase.open('golden'))
      },
      JSON.parse(golden('v1.indexeddb.json')),
    )
    expect(stored).toBe(golden('v1.txt'))

    const inNode = await MemoryBriefcase.open()
    inNode.addTables(sampleTables())
    const bytes = [...(await inNode.toBytes())]
    const rewritten = await tab.evaluate(async (page, bytes) => {
      const read = await page.MemoryBriefcase.open(new Blob([Uint8Array.from(bytes)]))
      const fresh = await page.MemoryBriefcase.open()
      fresh.addTables(page.sampleTables())
      return [[...(await read.toBytes())], [...(await fresh.toBytes())]]
    }, bytes)
    expect(rewritten).toEqual([bytes, bytes])
  })

  test('saves an edit durably, without rewriting the rows or leaving records behind', async () => {
    const seen = await (
      await openTab()
    ).evaluate(async (page) => {
      const table = page.numbered('t', 100)
      const briefcase = await page.save(page.opener('db'), table)
      const before = await page.dump('db')
      const writes: [string, number][] = []
      const { add } = IDBObjectStore.prototype
      IDBObjectStore.prototype.add = function (record, key) {
        writes.push([this.transaction.durability, record.length])
        return add.call(this, record, key)
      }
      table.rowAtIndex(0).set('text', 'edited')
      await briefcase.writeBriefcase()
      return { writes, counts: [before.length, (await page.dump('db')).length] }
    })
    expect(seen.counts).toEqual([3, 3])
    expect(seen.writes).toEqual([['strict', expect.toSatisfy((size) => size < 500)]])
  })

  test('refuses a damaged or newer database and leaves it, even if already open', async () => {
    const seen = await (
      await openTab()
    ).evaluate(async (page) => {
      const results = []
      for (let fault = 0; fault < 7; fault++) {
        const [name, open] = [`db${fault}`, page.opener(`db${fault}`)]
        const briefcase = await page.save(open, page.numbered('t', 3))
        const records = await page.dump(name)
        if (fault < 3) Object.assign(records[fault]![1], { 9: 0xff, checksum: '0' })
        else if (fault < 6) records.splice(fault - 3, 1)
        await page.plant(name, records, fault === 6 ? 2 : 1)
        const before = JSON.stringify(await page.dump(name))
        briefcase.addTable(page.numbered('t', 1))
        results.push([
          await page.outcome(open().then((reopened) => reopened.tableNamed('t'))),
          await page.outcome(briefcase.writeBriefcase()),
          JSON.stringify(await page.dump(name)) === before,
        ])
      }
      return results
    })
    expect(seen).toEqual([
      ...Array(6).fill(['damaged-briefcase', 'damaged-briefcase', true]),
      ['newer-briefcase', 'newer-briefcase', true],
    ])
  })

  test('is as it was when the quota runs out, and can then be saved', async () => {
    const profile = await browser.newProfile()
    const window = await profile.open(site.url)
    const session = await profile.context.newCDPSession(window)
    const origin = new URL(site.url).origin
    const setQuota = (quotaSize: number) =>
      session.send('Storage.overrideQuotaForOrigin', { origin, quotaSize })
    await setQuota(200_000)
    const tab = await entryOf<typeof Page>(window)
    const trySave = await tab.evaluateHandle(async (page) => {
      const open = page.opener('db')
      const table = page.numbered('t', 1)
      const briefcase = await page.save(open, table)
      table.addNewRow({ text: Array.from({ length: 100_000 }, Math.random).join() })
      return async () => [
        await page.outcome(briefcase.writeBriefcase()),
        (await (await open()).tableNamed('t')).rowCount,
      ]
    })
    expect(await trySave.evaluate((save) => save())).toEqual(['storage-full', 1])
    await setQuota(100_000_000)
    expect(await trySave.evaluate((save) => save())).toEqual(['ok', 2])
  })

  test('has every confirmed save, whole, after the browser is killed among saves', async () => {
    const folder = scratchFolder()
    const doomed = await openOnDisk(folder, site.url)
    const confirmed = await (
      await entryOf<typeof Page>(doomed.page)
    )
      .evaluate(async (page) => {
        const briefcase = await page.IndexedDbBriefcase.open('db')
        let rows = 0
        const grow = () => {
          briefcase.addTables([page.numbered('a', ++rows), page.numbered('b', rows)])
          return briefcase.writeBriefcase()
        }
        while (rows < 5) await grow()
        void (async () => {
          for (;;) await grow()
        })()
        return rows - 1
      })
      .finally(doomed.kill)

    const next = await openOnDisk(folder, site.url)
    const counts = await (
      await entryOf<typeof Page>(next.page)
    )
      .evaluate(async (page) => {
        const briefcase = await page.IndexedDbBriefcase.open('db')
        const tables = [await briefcase.tableNamed('a'), await briefcase.tableNamed('b')]
        briefcase.addTable(page.numbered('a', 1))
        await briefcase.writeBriefcase()
        return tables.map((table) => table.rowCount)
      })
      .finally(next.kill)
    expect(counts[0]).toBe(counts[1])
    expect(counts[0]).toBeGreaterThanOrEqual(confirmed)
  })

  test('tells other tabs of a save, and lets one tab work at a time', async () => {
    const profile = await browser.newProfile()
    const watch = async () =>
      (await openTab(profile)).evaluateHandle(async (page) => {
        const briefcase = await page.IndexedDbBriefcase.open('db')
        const tab = { briefcase, log: [] as string[], release() {} }
        briefcase.onForeignWrite(() => tab.log.push('heard'))
        return tab
      })
    const [first, second] = [await watch(), await watch()]
    await first.evaluate(
      (tab) =>
        new Promise<void>((entered) => {
          void tab.briefcase.exclusively(
            () =>
              new Promise<void>((release) => {
                tab.release = release
                entered()
              }),
          )
        }),
    )
    await second.evaluate((tab) => {
      void tab.briefcase.exclusively(async () => tab.log.push('entered'))
      tab.briefcase.properties.set('by', 'second')
      return tab.briefcase.writeBriefcase()
    })
    await expect
      .poll(() => first.evaluate((tab) => tab.log), { timeout: 30_000 })
      .toEqual(['heard'])
    expect(await second.evaluate((tab) => tab.log)).toEqual([])
    await first.evaluate((tab) => tab.release())
    await expect
      .poll(() => second.evaluate((tab) => tab.log), { timeout: 30_000 })
      .toEqual(['entered'])
  })
})
