import { rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { chromiumPath, useBrowser, useSite, type Page } from '@valise/test-support/browser'
import { build, defaultClientConditions } from 'vite'
import { beforeAll, describe, expect, it } from 'vitest'
import { asText, countdown, endless, sheet, valueOf } from '../fixtures/stylesheets.js'

const transform = (page: Page, stylesheet: string, document = '<a/>', options = {}) =>
  page.evaluate(`transform(...${JSON.stringify([stylesheet, document, options])})`)

describe.skipIf(!chromiumPath)('in a page that Vite has built', () => {
  const folder = join(tmpdir(), `valise-xslt-${crypto.randomUUID()}`)
  const browser = useBrowser()
  const site = useSite({ folder, wasm: true })
  const strictSite = useSite({ folder })

  beforeAll(async () => {
    await build({
      root: fileURLToPath(new URL('../fixtures/app', import.meta.url)),
      configFile: false,
      logLevel: 'warn',
      resolve: { conditions: ['@valise/source', ...defaultClientConditions] },
      build: { outDir: folder, emptyOutDir: false },
    })
    return () => rmSync(folder, { recursive: true })
  })

  it('transforms, keeps its limits, and carries on after each', async () => {
    const page = await browser.open(site.url)
    expect(
      await transform(page, endless.stylesheet, endless.document, { timeoutMs: 50 }),
    ).toMatchObject({
      code: 'xslt-timeout',
    })
    const down = (depth: number) => transform(page, countdown, '<a/>', { parameters: { depth } })
    expect(await down(-1)).toMatchObject({ code: 'limit-exceeded' })
    const depth = (await page.evaluate(`"promising" in WebAssembly`)) ? 700 : 400
    expect(await down(depth)).toHaveLength(depth)
    expect(await transform(page, sheet(valueOf(`document('${site.url}')`)))).toMatchObject({
      code: 'xslt-access-denied',
    })
    const legacy = sheet(valueOf('.'), '<xsl:output method="text" encoding="windows-1252"/>')
    expect(await transform(page, legacy, '<a>é€</a>')).toEqual([0xe9, 0x80])
  })

  it('says so when the policy forbids WebAssembly', async () => {
    const profile = await browser.newProfile()
    profile.allowErrors(/WebAssembly/)
    expect(await transform(await profile.open(strictSite.url), sheet('', asText))).toEqual({
      code: 'xslt-unavailable',
      message: expect.stringContaining('wasm-unsafe-eval'),
    })
  })
})
