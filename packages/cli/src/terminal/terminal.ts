import { printable } from './printable.js'

export interface Output {
  write(text: string): unknown
  readonly isTTY?: boolean
  readonly columns?: number
}

const CLEAR_LINE = '\r\x1b[K'
const CHUNK = 65_536
const TICK_MS = 250
/** A log gets no line for short work, and one now and then for long work. */
const FIRST_LOG_MS = 2000
const LOG_EVERY_MS = 10_000

/** The one way to the screen, so that nothing gets there without being made printable. */
export class Terminal {
  readonly #stdout: Output
  readonly #stderr: Output
  #showsProgress = false

  constructor(stdout: Output, stderr: Output) {
    this.#stdout = stdout
    this.#stderr = stderr
  }

  /** Writes a line, or lines, of the result to standard output. */
  print(lines: string | Iterable<string>): void {
    this.#write(this.#stdout, lines)
  }

  /** Writes remarks to standard error. */
  note(lines: string | Iterable<string>): void {
    this.#write(this.#stderr, lines)
  }

  warn(message: string): void {
    this.note(`warning: ${message}`)
  }

  /** Writes a file's text to standard output, exactly unless that is a screen. */
  printFile(text: string): void {
    if (this.#stdout.isTTY) this.print(text.trimEnd().split(/\r?\n/))
    else this.#stdout.write(text)
  }

  /** Shows on standard error that work is going on. `detail` says how far it has got. */
  async during<T>(label: string, work: () => Promise<T>, detail?: () => string): Promise<T> {
    const started = Date.now()
    let nextLog = FIRST_LOG_MS
    const show = (): void => {
      const elapsed = Date.now() - started
      const facts = [detail?.(), elapsed >= 1000 && `${Math.floor(elapsed / 1000)} s`]
      const line = `${label}... ${facts.filter(Boolean).join(', ')}`
      if (this.#stderr.isTTY) {
        this.#stderr.write(CLEAR_LINE + printable(line).slice(0, (this.#stderr.columns || 80) - 1))
        this.#showsProgress = true
      } else if (elapsed >= nextLog) {
        nextLog = elapsed + LOG_EVERY_MS
        this.note(line)
      }
    }
    show()
    const timer = setInterval(show, TICK_MS)
    try {
      return await work()
    } finally {
      clearInterval(timer)
      this.#clearProgress()
    }
  }

  #write(output: Output, lines: string | Iterable<string>): void {
    this.#clearProgress()
    let chunk = ''
    for (const line of typeof lines === 'string' ? [lines] : lines) {
      chunk += `${printable(line)}\n`
      if (chunk.length < CHUNK) continue
      output.write(chunk)
      chunk = ''
    }
    if (chunk !== '') output.write(chunk)
  }

  #clearProgress(): void {
    if (this.#showsProgress) this.#stderr.write(CLEAR_LINE)
    this.#showsProgress = false
  }
}
