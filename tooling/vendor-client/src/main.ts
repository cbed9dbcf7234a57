import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { chromium } from 'playwright-core'
import { startServers } from './start-servers.js'

/** In the order in which they have to load. */
const CLIENT_FILES = ['RemObjectsSDK.js', 'DataAbstract.js', 'DataAbstract4_intf.js']
const FLAGS = ['--disable-background-networking', '--disable-component-update', '--no-first-run']

function fileIn(variable: string, name: string): string {
  const paths = (process.env[variable]?.split(delimiter) ?? []).map((folder) => join(folder, name))
  const found = paths.find((path) => existsSync(path))
  if (found) return found
  console.error(`There is no ${name} in ${variable}. See tooling/vendor-client/README.md.`)
  process.exit(2)
}

const scripts = [
  ...CLIENT_FILES.map((name) => fileIn('VENDOR_CLIENT_DIR', name)),
  fileURLToPath(new URL('scenario.js', import.meta.url)),
]
const executablePath = fileIn('PATH', 'chromium')
const servers = await startServers(fileIn('VALISE_TEST_DATA', 'chinook/chinook.sql'))
const browser = await chromium.launch({ executablePath, args: FLAGS })
const outcomes: boolean[] = []

function report(step: string, fault?: string): void {
  outcomes.push(fault === undefined)
  console.log(fault === undefined ? `  ok    ${step}` : `  FAIL  ${step}\n        ${fault}`)
}

try {
  for (const streamer of ['Bin2', 'JSON'] as const) {
    for (const path of ['bin', 'json']) {
      console.log(`/${path} with the ${streamer} streamer`)
      const url = servers.urls[streamer]
      const page = await browser.newPage({ timezoneId: 'UTC' })
      page.on('pageerror', (error) => report('no uncaught error', error.message))
      await page.exposeFunction('query', servers.query)
      await page.exposeFunction('report', report)
      await page.goto(url)
      for (const script of scripts) await page.addScriptTag({ path: script })
      await page.evaluate(`runScenario('${url}/${path}', '${streamer}')`)
      await page.close()
    }
  }
} finally {
  await browser.close()
  await servers.close()
}
console.log(`${outcomes.filter(Boolean).length} of ${outcomes.length} steps passed`)
process.exitCode = outcomes.every(Boolean) ? 0 : 1
