type Log = (message: string, details?: Record<string, unknown>) => void

/** Where a service reports; `console` is one. Details may hold what a client must not see. */
export interface Logger {
  /** One call for each HTTP request. */
  readonly info: Log
  readonly warn: Log
  readonly error: Log
}

/** What `jsonLogger` writes, and where to. */
export interface JsonLoggerOptions {
  /** The least level that is written. `info` by default. */
  readonly level?: keyof Logger
  /** Takes each line, with no line break. By default it goes to standard error. */
  readonly write?: (line: string) => void
}

const LEVELS = ['info', 'warn', 'error']
const MOST_CAUSES = 4

/** A logger that writes one line of JSON for each entry: `time`, `level`, `message` and details. */
export function jsonLogger(options: JsonLoggerOptions = {}): Logger {
  const { level: least = 'info', write = (line) => console.error(line) } = options
  const log = (level: keyof Logger): Log => {
    if (LEVELS.indexOf(level) < LEVELS.indexOf(least)) return () => {}
    return (message, details) => {
      const entry = { time: new Date().toISOString(), level, message, ...details }
      write(JSON.stringify(entry, (_, value: unknown) => plain(value, MOST_CAUSES)))
    }
  }
  return { info: log('info'), warn: log('warn'), error: log('error') }
}

function plain(value: unknown, causes: number): unknown {
  if (typeof value === 'bigint') return String(value)
  if (!(value instanceof Error)) return value
  const { message, stack, cause } = value
  return {
    ...('code' in value && { code: value.code }),
    message,
    stack,
    ...(cause instanceof Error && causes > 0 && { cause: plain(cause, causes - 1) }),
  }
}
