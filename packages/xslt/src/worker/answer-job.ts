import type { Job, Reply } from './job.js'
import type { Libxslt } from './libxslt.js'
import { Transformation } from './transformation.js'

/** WebAssembly memory never shrinks, so a worker that has grown past this is given up. */
const KEPT_MEMORY = 64 * 2 ** 20

export async function answerJob(libxslt: Libxslt, job: Job): Promise<Reply> {
  const transformation = new Transformation(libxslt)
  try {
    return { output: await transformation.run(job), spent: libxslt.heap.size > KEPT_MEMORY }
  } catch (error) {
    return { failure: transformation.explain(error), spent: true }
  }
}
