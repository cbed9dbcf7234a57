const SIGNALS = ['SIGINT', 'SIGTERM'] as const

/** A terminal and a parent such as npm may each pass on the same Ctrl-C. */
const ECHO_MS = 500

/** Hears the first SIGINT or SIGTERM. A later one ends the process as it would by default. */
export function stopSignal(onStop: () => void): { received: Promise<void>; forget(): void } {
  let forget = (): void => {}
  const received = new Promise<void>((resolve) => {
    let timer: NodeJS.Timeout | undefined
    const hear = (): void => {
      if (timer) return
      timer = setTimeout(forget, ECHO_MS).unref()
      onStop()
      resolve()
    }
    forget = () => SIGNALS.forEach((signal) => process.off(signal, hear))
    for (const signal of SIGNALS) process.on(signal, hear)
  })
  return { received, forget }
}
