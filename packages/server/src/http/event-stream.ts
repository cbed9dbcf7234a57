const encoder = new TextEncoder()

export interface EventStreamOptions {
  /** Opens the source, which ends when the signal aborts. */
  readonly watch: (signal: AbortSignal) => AsyncIterable<readonly string[]>
  /** Asked before each keep-alive. A stream outlives a token, and ends when this is `false`. */
  readonly stillAllowed: () => Promise<boolean>
  readonly keepAliveMs: number
}

/** Hints as server-sent events. It rejects, and sends nothing, if the source fails to open. */
export async function eventStream(
  request: Request,
  { watch, stillAllowed, keepAliveMs }: EventStreamOptions,
): Promise<Response> {
  const stop = new AbortController()
  const hints = watch(stop.signal)[Symbol.asyncIterator]()
  let next = await hints.next()
  let timer: NodeJS.Timeout | undefined
  const end = (): void => {
    clearInterval(timer)
    stop.abort()
    void hints.return?.()
  }
  request.signal.addEventListener('abort', end)
  if (request.signal.aborted || request.method === 'HEAD') end()

  let started = false
  const body = new ReadableStream<Uint8Array>({
    start(controller) {
      const keepAlive = async (): Promise<void> => {
        if (!(await stillAllowed())) return end()
        const idle = !stop.signal.aborted && controller.desiredSize! > 0
        if (idle) controller.enqueue(encoder.encode(': keep-alive\n\n'))
      }
      if (!stop.signal.aborted) timer = setInterval(() => void keepAlive(), keepAliveMs).unref()
    },
    async pull(controller) {
      // The status has been sent, and the service has logged the cause: all that is left is to end.
      if (started) next = await hints.next().catch(() => ({ done: true, value: undefined }))
      started = true
      if (!next.done) {
        controller.enqueue(encoder.encode(`data: ${JSON.stringify({ tables: next.value })}\n\n`))
        return
      }
      end()
      controller.close()
    },
    cancel: end,
  })
  // The last header stops nginx from holding events back.
  const headers = { 'content-type': 'text/event-stream', 'x-accel-buffering': 'no' }
  return new Response(body, { headers })
}
