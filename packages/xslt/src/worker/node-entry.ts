import { readFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { parentPort } from 'node:worker_threads'
import { answerJob } from './answer-job.js'
import type { Job } from './job.js'
import { startLibxslt } from './libxslt.js'

const path = createRequire(import.meta.url).resolve('libxslt-wasm/output/libxslt.wasm')
const libxslt = await startLibxslt(await WebAssembly.compile(await readFile(path)))

parentPort?.on('message', (job: Job) => {
  void answerJob(libxslt, job).then((reply) => parentPort?.postMessage(reply))
})
parentPort?.postMessage('ready')
