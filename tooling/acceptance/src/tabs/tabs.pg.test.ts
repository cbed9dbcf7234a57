import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { serve } from '@hono/node-server'
import { createHandler, DataService, introspect } from '@valise/server'
import { chromiumPath, entryOf, useBrowser, useSite } from '@valise/test-support/browser'
import { postgres } from '@valise/test-support/databases'
import { sql } from 'kysely'
import { beforeEach, describe, expect, it, vi } from 'vitest'

const SETUP = `
  create table orders (id serial primary key, customer text not null, qty integer default 1);
  create table lines (order_id integer references orders, item text, primary key (order_id, item))`

const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 25 })

describe.skipIf(!chromiumPath)('tabs that share an IndexedDB briefcase', () => {
  const browser = useBrowser()
  const site = useSite({ entry: new URL('page.ts', import.meta.url) })
  let database, service, url, batches
  const query = async (text) => (await sql.raw(text).execute(database.db)).rows.map(Object.values)
  const joined = () =>
    query('select customer, item, qty from orders left join lines on id = order_id order by 1')

  beforeEach(async () => {
    database = await postgres.open(SETUP)
    service = new DataService({
      db: database.db,
      schema: await introspect(database.db),
      access: 'open',
    })
    const handler = createHandler(service, { allowedOrigins: [site.url] })
    batches = []
    const fetch = (request) => {
      if (request.headers.has('idempotency-key'))
        batches.push(request.headers.get('idempotency-key'))
      return handler(request)
    }
    const server = serve({ fetch, hostname: '127.0.0.1', port: 0 })
    await once(server, 'listening')
    url = `http://127.0.0.1:${server.address().port}`
    return async () => {
      await service.close()
      server.close().closeAllConnections()
      await database.close()
    }
  })

  /** All start at once, on a briefcase that does not exist yet. */
  async function openTabs(...arePaused) {
    const profile = await browser.newProfile()
    return Promise.all(
      arePaused.map(async (paused) => {
        const page = await profile.open(site.url)
        const entry = await entryOf(page)
        await entry.evaluate((tab, options) => tab.open(...options), [url, paused])
        return { page, run: (work, argument) => entry.evaluate(work, argument) }
      }),
    )
  }

  const expectInStep = (tabs) =>
    until(async () => {
      const orders = await query('select * from orders order by id')
      for (const { run } of tabs) {
        expect(await run((tab) => tab.view())).toEqual({ status: 'synced', orders })
      }
    })

  it("keep each other's edits, send each batch once, and then go quiet", async () => {
    const tabs = await openTabs(false, false, false)
    await Promise.all(
      tabs.map(({ run }, at) => run((tab, name) => tab.addOrders(name, 8), `${at}`)),
    )
    await expectInStep(tabs)
    const names = [0, 1, 2].flatMap((tab) => Array.from({ length: 8 }, (_, at) => `${tab} ${at}`))
    expect(await joined()).toEqual(names.map((name) => [name, name, 2]))
    expect(batches).toEqual([...new Set(batches)])

    const activity = () => Promise.all(tabs.map(({ run }) => run((tab) => tab.activity)))
    await until(async () => {
      const before = await activity()
      await sleep(1000)
      expect(await activity()).toEqual(before)
      expect(before.every(({ writes, requests }) => writes > 0 && requests > 0)).toBe(true)
    })
  })

  it.each(['beforeCommit', 'afterCommit'])('finish the push of one closed at %s', async (event) => {
    const [closing, staying] = await openTabs(false, true)
    const stop = service.on(event, async () => {
      stop()
      await staying.run((tab) => (tab.addOrder('Bo'), tab.sync.resume()))
      await closing.page.close()
    })
    await closing.run((tab) => tab.addOrder('Ada'))
    await until(async () => expect((await joined()).length).toBeGreaterThan(1))
    await expectInStep([staying])
    expect(await joined()).toEqual([
      ['Ada', 'Ada', 1],
      ['Bo', 'Bo', 1],
    ])
    expect(batches.filter((id) => id === batches[0]).length).toBe(2)
  })
})
