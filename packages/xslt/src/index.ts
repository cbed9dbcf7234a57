import { Worker } from 'node:worker_threads'
import { transformOn, type XsltOptions, type XsltTransform } from './host/xslt-transform.js'
import { WorkerQueue } from './host/worker-queue.js'

export type { XsltOptions, XsltParameters, XsltTransform } from './host/xslt-transform.js'

const queue = new WorkerQueue(({ onReply, onError }) => {
  // The process's own flags may not suit a worker, as `--input-type` does not.
  const worker = new Worker(new URL('./node-worker.js', import.meta.url), { execArgv: [] })
  worker.on('message', onReply).on('error', onError)
  // While a job runs, the timer of its time limit keeps the process alive.
  worker.unref()
  return { send: (job) => worker.postMessage(job), stop: () => void worker.terminate() }
})

/**
 * Makes a function that applies an XSLT 1.0 stylesheet, in a worker, with a time limit and no
 * access to files or the network. It throws `invalid-option` for a wrong option; a fault in the
 * stylesheet shows when the function is called.
 */
export function createXslt(stylesheet: string | Uint8Array, options?: XsltOptions): XsltTransform {
  return transformOn(queue, stylesheet, options)
}
