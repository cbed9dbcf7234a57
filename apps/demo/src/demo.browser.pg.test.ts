import { readFile, rm } from 'node:fs/promises'
import { MemoryBriefcase } from '@valise/briefcase'
import { DataTable, RemoteDataAdapter, where } from '@valise/client'
import { chromiumPath, useBrowser, type Profile } from '@valise/test-support/browser'
import { postgres, type TestDatabase } from '@valise/test-support/databases'
import type { Locator } from 'playwright-core'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startDemo, type Demo } from './server/start-demo.js'
import type { Tables } from './tables.js'
import { buildPage } from './testing/build-page.js'
import { SalesPage } from './testing/sales-page.js'

const NO_NETWORK = /net::ERR_(INTERNET_DISCONNECTED|CONNECTION_|INCOMPLETE_CHUNKED|EMPTY_RESPONSE)/
const textOf = (locator: Locator) => expect.poll(() => locator.textContent(), { timeout: 30_000 })

describe.skipIf(!chromiumPath)('the demo in Chromium', () => {
  const browser = useBrowser()
  let pageFolder: string
  let database: TestDatabase
  let demo: Demo

  beforeAll(async () => {
    pageFolder = await buildPage()
    database = await postgres.open()
    // The embedded database takes seconds to start, so only the last test's later demo has one.
    demo = await startDemo({ port: 0, pageFolder, databaseUrl: database.url })
  })
  afterAll(async () => {
    await demo.close()
    await database.close()
    await rm(pageFolder, { recursive: true })
  })

  /** A service worker fetches every file of the build, which only a load with no network needs. */
  const newProfile = (serviceWorkers: 'allow' | 'block' = 'block') =>
    browser.newProfile({
      viewport: { width: 1440, height: 1000 },
      reducedMotion: 'reduce',
      serviceWorkers,
    })
  async function open(profile?: Profile) {
    const app = new SalesPage(await (profile ?? (await newProfile())).open(demo.url))
    await app.lines.waitFor()
    return app
  }
  async function onServer(name: keyof Tables, field: string, value: number | string) {
    const table = await new RemoteDataAdapter(demo.url).getTable(name, {
      where: where(field, '=', value),
    })
    return table.rows.map((row) => row.toObject())
  }

  test('loads with the network off, keeps its edits and its rule, and gets real keys later', async () => {
    const profile = await newProfile('allow')
    profile.allowErrors(NO_NETWORK)
    const hosts = new Set<string>()
    profile.context.on('request', (request) => hosts.add(new URL(request.url()).origin))
    const app = await open(profile)
    await app.page.evaluate('navigator.serviceWorker.ready')
    // The server stays out of reach of the service worker too, which `setOffline` alone may spare.
    await profile.context.setOffline(true)
    await profile.context.route('**', (route) =>
      route.request().serviceWorker() ? route.abort('internetdisconnected') : route.fallback(),
    )

    await app.type(app.cell(app.orders, 1238, 'note'), 'Ring twice')
    await app.press('New order')
    await app.type(app.cell(app.orders, '−1', 'note'), 'Taken offline')
    await app.status('Offline, 3 changes saved')
    await app.page.reload()
    await app.status('Offline, 3 changes saved')
    expect(await app.cell(app.orders, 1238, 'note').getAttribute('title')).toBe(
      'Was Use the side door',
    )
    await textOf(app.changes.first()).toMatch(/Order 1238.*Use the side door.*Ring twice/)

    await app.cell(app.orders, '−1', 'total').click()
    await app.type(app.cell(app.lines, '−1', 'discount'), '35')
    await textOf(app.lines.getByRole('alert')).toBe('A discount of 35% is over the limit of 20%.')
    await app.lines.getByRole('textbox').fill('15')
    await app.page.keyboard.press('Enter')
    await textOf(app.cell(app.orders, '−1', 'total')).toBe('€94.35')
    await app.press('Print order')
    await textOf(app.dialog.getByRole('article')).toMatch(/Not yet numbered.*€94\.35/s)
    await app.press('Close')
    expect(await onServer('orders', 'note', 'Taken offline')).toEqual([])

    await profile.context.unrouteAll()
    await profile.context.setOffline(false)
    await app.status('Synced')
    const orders = await onServer('orders', 'note', 'Taken offline')
    expect(orders).toHaveLength(1)
    const id = Number(orders[0]!.id)
    await textOf(app.cell(app.orders, id, 'note')).toBe('Taken offline')
    await textOf(app.page.getByRole('region', { name: 'Real keys' })).toContain(`Order−1${id}`)
    expect(await onServer('order_lines', 'order_id', id)).toMatchObject([{ discount: 15 }])
    expect([...hosts]).toEqual([demo.url])
  })

  test('resolves a conflict field by field, and shows the packet and its SQL', async () => {
    const app = await open()
    await app.setOffline(true)
    await app.cell(app.orders, 1239, 'total').click()
    await app.type(app.cell(app.lines, 954, 'quantity'), '7')
    await app.type(app.cell(app.lines, 954, 'discount'), '11')
    await app.press('Make a competing edit')
    await app.press('Reconnect to meet the conflict')
    await app.press('Resolve conflict')
    expect(await onServer('order_lines', 'id', 954)).toMatchObject([{ quantity: 24, discount: 8 }])

    await app.dialog.getByRole('radio', { name: 'Discount, on the server: 8%' }).check()
    await app.press('Keep these values')
    await app.status('Synced')
    expect(await onServer('order_lines', 'id', 954)).toMatchObject([{ quantity: 7, discount: 8 }])

    await app.tab('Wire')
    await textOf(app.page.getByRole('region', { name: 'SQL' })).toMatch(
      /update .*order_lines.*:OLD_quantity = 24/s,
    )
    const packet = app.page.getByLabel('Packet')
    await textOf(packet).toContain('DABIN200')
    await app.tab('XML')
    await textOf(packet).toContain('<quantity>7</quantity>')
    await app.tab('JSON')
    const json = (await packet.textContent())!
    await textOf(app.page.getByRole('tab', { name: 'JSON' })).toBe(`JSON ${json.length} bytes`)
  })

  test('puts the server’s refusal on the row, until it is mended', async () => {
    const app = await open()
    await app.cell(app.orders, 1239, 'total').click()
    await app.type(app.cell(app.lines, 955, 'quantity'), '5000')
    await app.status('1 change refused')
    await app.lines
      .getByRole('rowheader', { name: 'Old Mill Bakehouse over its credit limit' })
      .waitFor()
    expect(await onServer('order_lines', 'id', 955)).toMatchObject([{ quantity: 6 }])

    await app.type(app.cell(app.lines, 955, 'quantity'), '50')
    await app.status('Synced')
    expect(await onServer('order_lines', 'id', 955)).toMatchObject([{ quantity: 50 }])
  })

  test('shares offline edits between tabs, applies them once, and updates another browser', async () => {
    const profile = await newProfile()
    const [first, second, elsewhere] = [await open(profile), await open(profile), await open()]
    await first.setOffline(true)
    await first.press('New order')
    await second.type(second.cell(second.orders, '−1', 'note'), 'From two tabs')
    await textOf(first.cell(first.orders, '−1', 'note')).toBe('From two tabs')

    await second.setOffline(false)
    await first.status('Synced')
    const orders = await onServer('orders', 'note', 'From two tabs')
    expect(orders).toHaveLength(1)
    for (const app of [first, second, elsewhere]) {
      await textOf(app.cell(app.orders, Number(orders[0]!.id), 'total')).toBe('€111.00')
    }
  })

  test('edits by keyboard, looks products up, and undoes each change with its dependants', async () => {
    const app = await open()
    await app.setOffline(true)
    await app.press('New order')
    await app.cell(app.lines, '−1', 'product').dblclick()
    await app.lines.getByRole('combobox').selectOption({ label: 'Matcha, 100 g' })
    for (const key of ['ArrowRight', '3', 'Tab', '9', 'Escape', 'ArrowRight', 'x', 'Enter']) {
      await app.page.keyboard.press(key)
    }
    await textOf(app.lines.getByRole('alert')).toBe('“x” is not a whole number.')
    await app.page.keyboard.press('Escape')
    await textOf(app.cell(app.lines, '−1', 'total')).toBe('€64.50')
    await app.press('Undo Order −1')
    await app.status('Offline')

    await app.cell(app.orders, 1235, 'total').click()
    await app.press('Delete order')
    await app.status('Offline, 6 changes saved')
    await app.press('Undo Line 937')
    await app.status('Offline')
    await textOf(app.cell(app.orders, 1235, 'total')).toBe('€771.89')
  })

  test('filters, sorts and groups each account’s own customers', async () => {
    const app = await open()
    const names = () => app.grid('Customers').locator('[data-field=name]').allTextContents()
    await app.tab('Customers')
    await app.press('Filter')
    await app.page.getByLabel('Value').fill('CAFÉ')
    await app.press('Name')
    expect(await names()).toEqual(['Café Snöflinga', 'Quiet Otter Café'])
    await app.page.getByLabel('Value').fill('%')
    await app.page.getByText('No rows match').waitFor()
    await app.page.getByLabel('Field').selectOption('Unpaid')
    await app.page.getByLabel('Value').fill('lots')
    await textOf(app.page.getByRole('alert')).toContain('lots')

    await app.page.getByLabel('Account').selectOption('South territory')
    await app.page.waitForURL(/south/)
    await app.tab('Customers 10')
    await app.page.getByLabel('Group by').selectOption('kind')
    for (const kind of ['Bakery 2 rows', 'Café 4 rows', 'Grocer 2 rows']) {
      await app.page.getByRole('gridcell', { name: kind }).click()
    }
    expect(await names()).toEqual(['Hotel Maré Lenta', 'Hôtel des Cigales Bleues'])
  })

  test('keeps markup as text in the grid, the changes, the wire and the printed order', async () => {
    const markup = '<img src=x onerror=console.error(1)>'
    const app = await open()
    await app.setOffline(true)
    await app.type(app.cell(app.orders, 1235, 'note'), markup)
    await textOf(app.cell(app.orders, 1235, 'note')).toBe(markup)
    await textOf(app.changes).toContain(markup)
    await app.setOffline(false)
    await app.tab('Wire')
    await textOf(app.page.getByRole('region', { name: 'SQL' })).toContain(markup)
    await app.press('Print order')
    await textOf(app.dialog.getByRole('article')).toContain(markup)
    expect(await app.page.locator('img[onerror]').count()).toBe(0)
  })

  test('downloads its briefcase, and browses any that is dropped in', async () => {
    const app = await open()
    await app.setOffline(true)
    await app.type(app.cell(app.orders, 1239, 'note'), 'In the file')
    await app.status('Offline, 1 change saved')
    await app.press('Briefcase')
    const [download] = await Promise.all([app.page.waitForEvent('download'), app.press('Download')])
    const saved = await MemoryBriefcase.open(await readFile(await download.path()))
    const { changedRows } = await saved.tableNamed('orders')
    expect(changedRows.map((row) => row.get('note'))).toEqual(['In the file'])

    const birds = new DataTable({
      name: 'birds',
      fields: [
        { name: 'ring', dataType: 'LargeInt', inPrimaryKey: true },
        { name: '__proto__', dataType: 'WideString' },
        { name: 'photo', dataType: 'Blob' },
      ],
      rows: [[9007199254740993n, 'Wren', new Uint8Array(3)]],
    })
    birds.rowAtIndex(0).set('__proto__', 'Robin')
    const foreign = await MemoryBriefcase.open()
    foreign.addTable(birds)
    foreign.properties.set('site', 'Marsh')
    const bytes = await foreign.toBytes()
    async function drop(bytes: Uint8Array) {
      const dataTransfer = await app.page.evaluateHandle(
        (bytes) => {
          const transfer = new DataTransfer()
          transfer.items.add(new File([new Uint8Array(bytes)], 'birds.daBriefcase'))
          return transfer
        },
        [...bytes],
      )
      await app.dialog.dispatchEvent('drop', { dataTransfer })
    }

    await drop(bytes.subarray(0, 100))
    await textOf(app.dialog.getByRole('alert')).toContain('birds.daBriefcase')
    await drop(bytes)
    await textOf(app.grid('birds').getByRole('row').last()).toBe('9007199254740993Robin3 bytes')
    await app.press('Pending changes')
    await textOf(app.dialog.getByRole('listitem')).toBe(
      'Editedbirds 9007199254740993__proto__WrenRobin',
    )
    await app.press('Properties')
    await textOf(app.dialog.getByRole('definition')).toBe('Marsh')
  })

  test('never sends a briefcase to a later database, and keeps it to look at', async () => {
    const profile = await newProfile('allow')
    profile.allowErrors(NO_NETWORK)
    profile.allowErrors(/status of 401/)
    const app = await open(profile)
    await app.setOffline(true)
    await app.type(app.cell(app.orders, 1239, 'note'), 'Of the first database')
    await app.status('Offline, 1 change saved')
    await app.page.evaluate('navigator.serviceWorker.ready')
    await demo.close()
    await app.page.reload()
    await app.status('Offline, 1 change saved')
    demo = await startDemo({ port: Number(new URL(demo.url).port), pageFolder })

    await app.setOffline(false)
    await app.press('Open the new database')
    await app.status('Synced')
    await textOf(app.cell(app.orders, 1239, 'note')).toBe('')
    expect(await onServer('orders', 'note', 'Of the first database')).toEqual([])
    await app.press('Briefcase')
    await app.dialog.getByRole('combobox').selectOption({ index: 1 })
    await app.press('Pending changes 1')
    await textOf(app.dialog.getByRole('listitem')).toContain('Of the first database')
  })
})
