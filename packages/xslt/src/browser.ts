import { transformOn, type XsltOptions, type XsltTransform } from './host/xslt-transform.js'
import { WorkerQueue } from './host/worker-queue.js'
import type { Reply } from './worker/job.js'

const queue = new WorkerQueue(({ onReply, onError }) => {
  // Bundlers find the worker by this exact form.
  const worker = new Worker(new URL('./browser-worker.js', import.meta.url), { type: 'module' })
  worker.onmessage = ({ data }: MessageEvent<Reply>) => onReply(data)
  worker.onerror = (event) => {
    event.preventDefault()
    const advice = `The page must be able to load the worker and libxslt.wasm, and its Content-Security-Policy must allow 'wasm-unsafe-eval'.`
    onError(new Error(`${event.message ?? 'its script did not load'}. ${advice}`))
  }
  return { send: (job) => worker.postMessage(job), stop: () => worker.terminate() }
})

/** The browser's form of `createXslt`, which `index.ts` documents. */
export function createXslt(stylesheet: string | Uint8Array, options?: XsltOptions): XsltTransform {
  return transformOn(queue, stylesheet, options)
}
