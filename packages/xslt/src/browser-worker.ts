import { answerJob } from './worker/answer-job.js'
import type { Job } from './worker/job.js'
import { startLibxslt } from './worker/libxslt.js'

async function serve(): Promise<void> {
  // Bundlers find the module by this exact form.
  const wasmUrl = new URL('libxslt-wasm/output/libxslt.wasm', import.meta.url)
  const response = await fetch(wasmUrl)
  if (!response.ok) throw new Error(`${wasmUrl} answered ${response.status}`)
  // Not `compileStreaming`, which fails where a server does not know the media type.
  const libxslt = await startLibxslt(await WebAssembly.compile(await response.arrayBuffer()))
  onmessage = ({ data }: MessageEvent<Job>) =>
    void answerJob(libxslt, data).then((reply) => postMessage(reply))
  postMessage('ready')
}

serve().catch(reportError)
