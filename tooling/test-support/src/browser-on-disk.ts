import { chromium, type Page } from 'playwright-core'
import { chromiumPath } from './browser.js'

export interface BrowserOnDisk {
  readonly page: Page
  /** Ends the browser with SIGKILL, as a crash would. */
  kill(): Promise<void>
}

/** Starts a Chromium whose storage is in a folder. That of `useBrowser` is only in memory. */
export async function openOnDisk(profileFolder: string, url: string): Promise<BrowserOnDisk> {
  const context = await chromium.launchPersistentContext(profileFolder, {
    executablePath: chromiumPath!,
    args: ['--disable-gpu', '--disable-quic'],
  })
  const session = await context.browser()!.newBrowserCDPSession()
  const { processInfo } = await session.send('SystemInfo.getProcessInfo')
  const page = context.pages()[0] ?? (await context.newPage())
  await page.goto(url)
  return {
    page,
    async kill() {
      // Asking a killed browser to close fails or not by chance, so this waits for it to be gone.
      const closed = new Promise((resolve) => context.once('close', resolve))
      // Playwright starts the browser as the leader of a group, which its other processes join.
      process.kill(-processInfo.find(({ type }) => type === 'browser')!.id, 'SIGKILL')
      await closed
    },
  }
}
