import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { defaultClientConditions, defineConfig } from 'vite'

/** Writes the service worker, with the list of this build's files ahead of it. */
const serviceWorker = {
  name: 'service-worker',
  enforce: 'post',
  generateBundle(_options, bundle) {
    const files = Object.keys(bundle).map((name) => `/${name}`.replace('/index.html', '/'))
    const version = createHash('sha256').update(files.join()).digest('hex').slice(0, 12)
    const worker = readFileSync(new URL('service-worker.js', import.meta.url), 'utf8')
    const source = `self.build = ${JSON.stringify({ version, files })}\n${worker}`
    this.emitFile({ type: 'asset', fileName: 'service-worker.js', source })
  },
}

export default defineConfig({
  logLevel: 'error',
  plugins: [serviceWorker],
  // Inside this repository the packages are used from their sources, and need no build.
  resolve: { conditions: ['@valise/source', ...defaultClientConditions] },
  // The Content-Security-Policy allows no `data:` URLs.
  build: { assetsInlineLimit: 0, reportCompressedSize: false, target: 'es2023' },
})
