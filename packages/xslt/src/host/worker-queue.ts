import { ValiseError } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'
import type { Job, Output, Reply } from '../worker/job.js'

/** Loading is not the stylesheet's doing, so it has a limit of its own. */
const START_TIMEOUT_MS = 120_000

interface RunningWorker {
  send(job: Job): void
  stop(): void
}

interface WorkerEvents {
  onReply(reply: Reply): void
  onError(error: unknown): void
}

/** Runs jobs one at a time on a worker, which it starts on demand and replaces when spent. */
export class WorkerQueue {
  readonly #startWorker: (events: WorkerEvents) => RunningWorker
  #worker: RunningWorker | undefined
  #waiting: WorkerEvents | undefined
  #last: Promise<unknown> = Promise.resolve()

  constructor(startWorker: (events: WorkerEvents) => RunningWorker) {
    this.#startWorker = startWorker
  }

  /** `timeoutMs` counts from when the job's turn comes. */
  run(job: Job, timeoutMs: number): Promise<Output> {
    const result = this.#last.then(() => this.#run(job, timeoutMs))
    this.#last = result.then(
      () => undefined,
      () => undefined,
    )
    return result
  }

  async #run(job: Job, timeoutMs: number): Promise<Output> {
    try {
      const worker = this.#worker ?? (await this.#start())
      worker.send(job)
      const reply = await this.#nextReply(timeoutMs)
      if (reply === undefined) {
        const message = `The stylesheet was stopped after ${timeoutMs} ms. Simplify it or raise "timeoutMs".`
        throw new ValiseError('xslt-timeout', message)
      }
      if (reply === 'ready') throw new Error('it answered out of turn')
      if ('failure' in reply) throw new ValiseError(reply.failure.code, reply.failure.message)
      if (reply.spent) this.#stop()
      return reply.output
    } catch (cause) {
      this.#stop()
      if (cause instanceof ValiseError) throw cause
      const message = `The XSLT worker could not run: ${messageOf(cause)}`
      throw new ValiseError('xslt-unavailable', message, { cause })
    }
  }

  async #start(): Promise<RunningWorker> {
    // A stopped worker may have a last word on its way, which must not answer a later job.
    const waiting = () => (this.#worker === worker ? this.#waiting : undefined)
    const worker: RunningWorker = this.#startWorker({
      onReply: (reply) => waiting()?.onReply(reply),
      onError: (error) => waiting()?.onError(error),
    })
    this.#worker = worker
    if ((await this.#nextReply(START_TIMEOUT_MS)) !== 'ready') throw new Error('it never started')
    return worker
  }

  /** Resolves with `undefined` when the time is up. */
  #nextReply(timeoutMs: number): Promise<Reply | undefined> {
    let timer: ReturnType<typeof setTimeout>
    return new Promise<Reply | undefined>((onReply, onError) => {
      this.#waiting = { onReply, onError }
      timer = setTimeout(() => onReply(undefined), timeoutMs)
    }).finally(() => {
      this.#waiting = undefined
      clearTimeout(timer)
    })
  }

  #stop(): void {
    this.#worker?.stop()
    this.#worker = undefined
  }
}
