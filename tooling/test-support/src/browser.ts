import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { extname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { chromium, type BrowserContext, type BrowserContextOptions } from 'playwright-core'
import type { JSHandle, Page } from 'playwright-core'
import { afterAll, afterEach, beforeAll, expect } from 'vitest'
import { findProgram } from './requirements.js'

export type { JSHandle, Page }

/** Where Chromium is, for `describe.skipIf(!chromiumPath)`. */
export const chromiumPath: string | undefined = findProgram('chromium', 'chromium-browser')

/** Chromium is to talk to the pages under test and to nobody else. */
const flags = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
]

const mediaTypes: Record<string, string> = {
  '.css': 'text/css',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
}

/** One user's browser: its tabs share storage, locks and channels, and other profiles do not. */
export interface Profile {
  /** Playwright's handle, for `setOffline`, `route` and the like. */
  readonly context: BrowserContext
  /** Opens a tab. */
  open(url: string): Promise<Page>
  /** Lets console and page errors that match pass, such as failed requests while offline. */
  allowErrors(pattern: RegExp): void
}

export interface TestBrowser {
  /** An empty profile, which is closed when the test ends. */
  newProfile(options?: BrowserContextOptions): Promise<Profile>
  /** Opens a tab in a profile of its own. */
  open(url: string): Promise<Page>
}

/**
 * Runs Chromium for the enclosing `describe`. A test fails if one of its pages logs an error,
 * throws one or breaks its Content-Security-Policy.
 */
export function useBrowser(): TestBrowser {
  let browser: Awaited<ReturnType<typeof chromium.launch>>
  const errors: string[] = []

  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: chromiumPath!, args: flags })
    return () => browser.close()
  }, 120_000)

  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()))
    expect(errors.splice(0), 'errors in the browser').toEqual([])
  })

  async function newProfile(options?: BrowserContextOptions): Promise<Profile> {
    const context = await browser.newContext(options)
    const allowed: RegExp[] = []
    const report = (text: string) => {
      if (!allowed.some((pattern) => pattern.test(text))) errors.push(text)
    }
    context.on('weberror', (event) => report(String(event.error())))
    context.on('console', (message) => {
      if (message.type() === 'error') report(`${message.text()} (${message.location().url})`)
    })
    return {
      context,
      allowErrors: (pattern) => void allowed.push(pattern),
      async open(url) {
        const page = await context.newPage()
        await page.goto(url)
        return page
      },
    }
  }

  return { newProfile, open: async (url) => (await newProfile()).open(url) }
}

export interface SiteOptions {
  /** A TypeScript module, bundled from the packages' sources; `entryOf` gives its exports. */
  readonly entry?: string | URL
  /** A folder to serve instead, such as the output of a build. Read as requests come. */
  readonly folder?: string
  /** Lets pages compile WebAssembly. `eval` is never allowed. */
  readonly wasm?: boolean
}

/** Serves a page on loopback for the enclosing `describe`. `url` is set once tests run. */
export function useSite({ entry, folder, wasm }: SiteOptions): { readonly url: string } {
  const site = { url: '' }
  const files = new Map<string, string | Uint8Array>()
  const policy = [
    `default-src 'self'`,
    `script-src 'self'${wasm ? ` 'wasm-unsafe-eval'` : ''}`,
    `connect-src 'self' http://127.0.0.1:*`,
  ].join('; ')

  const server = createServer((request, response) => {
    const path = new URL(request.url!, site.url).pathname.replace(/\/$/, '/index.html')
    const content = folder ? readFile(join(folder, path)) : Promise.resolve(files.get(path))
    void content
      .catch(() => undefined)
      .then((body) => {
        response.writeHead(body ? 200 : path === '/favicon.ico' ? 204 : 404, {
          'content-type': mediaTypes[extname(path)] ?? 'application/octet-stream',
          'content-security-policy': policy,
        })
        response.end(body)
      })
  })

  beforeAll(async () => {
    if (entry) {
      files.set('/index.html', '<!doctype html><script type="module" src="/entry.js"></script>')
      files.set('/entry.js', await bundle(entry))
    }
    await once(server.listen(0, '127.0.0.1'), 'listening')
    // A server that listens on a port has an object for its address.
    site.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`
  }, 120_000)

  afterAll(() => void server.close().closeAllConnections())
  return site
}

/**
 * The exports of the site's entry, inside a page.
 *
 * @example
 * const entry = await entryOf<typeof import('./page.js')>(await browser.open(site.url))
 * const sum = await entry.evaluate((page, numbers) => page.add(numbers), [1, 2])
 */
export function entryOf<Exports>(page: Page): Promise<JSHandle<Exports>> {
  // Text, because Vitest rewrites `import()` in a function before Playwright can send it.
  return page.evaluateHandle(`import('/entry.js')`)
}

async function bundle(entry: string | URL): Promise<Uint8Array> {
  const { outputFiles } = await build({
    entryPoints: [entry instanceof URL ? fileURLToPath(entry) : entry],
    bundle: true,
    write: false,
    format: 'esm',
    platform: 'browser',
    target: 'es2022',
    jsx: 'automatic',
    conditions: ['@valise/source'],
  })
  return outputFiles[0]!.contents
}
