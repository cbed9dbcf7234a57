// Times the grid at 100,000 rows in Chromium, against a running demo whose URL is the argument.
import { cpus } from 'node:os'
import { chromium } from 'playwright-core'

const [url = 'http://127.0.0.1:8099', executablePath = '/usr/bin/chromium'] = process.argv.slice(2)
const args = ['--disable-gpu', '--disable-background-networking', '--disable-component-update']
const browser = await chromium.launch({ executablePath, args })
const page = await browser.newPage({ viewport: { width: 1440, height: 900 } })
page.setDefaultTimeout(120_000)
const devTools = await page.context().newCDPSession(page)
await devTools.send('Performance.enable', { timeDomain: 'threadTicks' })

const grid = page.getByRole('grid')
const nextFrame = () => page.evaluate('new Promise(requestAnimationFrame)')
const results: Record<string, { 'main thread, ms': number; 'elapsed, ms': number }> = {}

/** The processor time of the page's main thread, which other programs' load leaves nearly alone. */
async function busyMs(): Promise<number> {
  const { metrics } = await devTools.send('Performance.getMetrics')
  return metrics.find(({ name }) => name === 'TaskDuration')!.value * 1000
}

async function measure(name: string, times: number, step: () => Promise<unknown>): Promise<void> {
  const [busy, start] = [await busyMs(), performance.now()]
  for (let count = 0; count < times; count++) await step().then(nextFrame)
  const each = (total: number): number => Number((total / times).toFixed(1))
  results[name] = {
    'elapsed, ms': each(performance.now() - start),
    'main thread, ms': each((await busyMs()) - busy),
  }
}

async function editQuantity(name: string, status: RegExp): Promise<void> {
  await grid.focus()
  await page.keyboard.press('Home')
  for (let column = 0; column < 3; column++) await page.keyboard.press('ArrowRight')
  let quantity = 0
  await measure(name, 8, async () => {
    await page.keyboard.press(String(++quantity))
    await page.keyboard.press('Enter')
    await page.locator('.status', { hasText: status }).waitFor()
  })
}

const showLines = () => page.getByRole('tab', { name: /Order lines 100,\d{3}/ }).click()
const sortBy = (name: string) => grid.locator('button', { hasText: name }).click()
const scrollBy = (pixels: number) =>
  page.evaluate(`document.querySelector('.grid').scrollTop += ${pixels}`)

await page.goto(url)
await page.getByRole('tab', { name: 'Order lines' }).click()
const grow = page.getByRole('button', { name: 'Grow to 100,000 rows' })
if (await grow.isVisible())
  await measure('Make up and fetch the rows', 1, () => grow.click().then(showLines))
await page.getByRole('switch').check()
await page.reload()
await page.getByRole('tab', { name: 'Order lines' }).waitFor()
await measure('Open the grid', 1, showLines)
await measure('Scroll, a frame of 3 rows', 200, () => scrollBy(108))
await measure('Scroll, a frame of all new rows', 100, () => scrollBy(30_000))
await grid.focus()
await measure('Arrow key', 50, () => page.keyboard.press('ArrowDown'))
await editQuantity('Edit and save a cell', /^Offline(?!.*saving)/)
await page.getByRole('switch').uncheck()
await page.getByText('Synced').waitFor()
await editQuantity('Edit, save and sync a cell', /Synced/)
await page.getByRole('switch').check()
await measure('Sort by quantity', 1, () => sortBy('Quantity'))
await measure('Sort by a lookup', 1, () => sortBy('Product'))
await measure('Sort by a calculated total', 1, () => sortBy('Total'))
await editQuantity('Edit and save, sorted by that total', /^Offline(?!.*saving)/)
await measure('Group by product', 1, () => page.getByLabel('Group by').selectOption('product'))
await page.getByRole('button', { name: 'Filter' }).click()
await measure('Filter', 1, () => page.getByLabel('Value').fill('1300'))

console.log(`${cpus().length} × ${cpus()[0]?.model}, Chromium ${browser.version()}`)
console.table(results)
await browser.close()
