import { answerJob } from './worker/answer-job.js'
import type { Job } from './worker/job.js'
import { startLibxslt } from './worker/libxslt.js'

async function serve(wasmUrl: string): Promise<void> {
  const response = await fetch(wasmUrl)
  if (!response.ok) throw new Error(`${wasmUrl} answered ${response.status}`)
  // Not `compileStreaming`, which fails where a server does not know the media type.
  const libxslt = await startLibxslt(await WebAssembly.compile(await response.arrayBuffer()))
  onmessage = ({ data }: MessageEvent<Job>) =>
    void answerJob(libxslt, data).then((reply) => postMessage(reply))
  postMessage('ready')
}

onmessage = ({ data }: MessageEvent<string>) => void serve(data).catch(reportError)
