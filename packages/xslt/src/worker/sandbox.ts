import type { Heap } from './heap.js'

export const STYLESHEET_URL = 'stylesheet'

const LOG_LIMIT = 65_536
const NOT_FOUND = 404
/** libxml2 looks for this by itself before any load, even of `document('')`. */
const CATALOG = '/usr/local/etc/xml/catalog'
const EPERM = 63
const ENOENT = 44

/**
 * All that libxslt can reach. WebAssembly has only what it is given, and nothing given here touches
 * a file or the network: attempts are refused and noted.
 */
export class Sandbox {
  readonly #heap: Heap
  #log = ''
  /** The first file or URL that was asked for. */
  denied: string | undefined
  outOfMemory = false
  /** Answers `document('')`, the one load that is allowed, with a block that libxslt frees. */
  copyStylesheet: (() => { address: number; length: number }) | undefined

  constructor(heap: Heap) {
    this.#heap = heap
  }

  hasLogged(pattern: RegExp): boolean {
    return pattern.test(this.#log)
  }

  /** The lines that libxslt has printed since the last call. */
  takeLog(): string[] {
    const lines = this.#log.split('\n').filter((line) => line.trim() !== '')
    this.#log = ''
    return lines
  }

  /** Imports for the module. Those of threads, C++ bindings and open files need do nothing. */
  importsFor(
    module: WebAssembly.Module,
    startThread: (block: number) => void,
  ): WebAssembly.Imports {
    const heap = this.#heap
    const stop = () => {
      throw new Error('libxslt stopped')
    }
    const idle = WebAssembly.Module.imports(module).map(({ name }) => [name, () => 0] as const)
    const imports: WebAssembly.ModuleImports = {
      ...Object.fromEntries(idle),
      memory: heap.memory,
      _emscripten_init_main_thread_js: startThread,
      _abort_js: stop,
      exit: stop,
      emscripten_resize_heap: (size: number) => {
        this.outOfMemory ||= !heap.grow(size >>> 0)
        return Number(!this.outOfMemory)
      },
      fd_write: (_file: number, parts: number, count: number, written: number) => {
        heap.words(written, 1)[0] = this.#print(heap.words(parts, 2 * count))
        return 0
      },
      environ_sizes_get: (...answers: number[]) => this.#zero(answers),

      __asyncjs__fetchBytes: (url: number, body: number, length: number, status: number) => {
        const own = heap.text(url) === STYLESHEET_URL ? this.copyStylesheet?.() : undefined
        if (!own) this.#deny(url)
        heap.words(body, 1)[0] = own?.address ?? 0
        heap.words(length, 1)[0] = own?.length ?? 0
        heap.words(status, 1)[0] = own ? 0 : NOT_FOUND
      },
      __syscall_openat: (_folder: number, path: number) => this.#deny(path),
      __syscall_mkdirat: (_folder: number, path: number) => this.#deny(path),
      __syscall_stat64: () => -ENOENT,

      emscripten_date_now: Date.now,
      emscripten_get_now: () => performance.now(),
      _gmtime_js: (seconds: bigint, target: number) => this.#splitTime(seconds, 0, target),
      _localtime_js: (seconds: bigint, target: number) => {
        const offset = -60 * new Date(Number(seconds) * 1000).getTimezoneOffset()
        return this.#splitTime(seconds, offset, target)
      },
    }
    return { env: imports, wasi_snapshot_preview1: imports }
  }

  #deny(name: number): number {
    const path = this.#heap.text(name)
    if (path !== CATALOG && path !== STYLESHEET_URL) this.denied ??= path
    return -EPERM
  }

  #zero(addresses: number[]): number {
    for (const address of addresses) this.#heap.words(address, 1)[0] = 0
    return 0
  }

  /** `parts` holds addresses and lengths, in turn. A long log keeps its end, which has the error. */
  #print(parts: Int32Array): number {
    let total = 0
    for (let index = 0; index < parts.length; index += 2) {
      this.#log += this.#heap.text(parts[index]!, parts[index + 1]!)
      total += parts[index + 1]!
    }
    if (this.#log.length > 2 * LOG_LIMIT) this.#log = this.#log.slice(-LOG_LIMIT)
    return total
  }

  /** Fills in a C `struct tm`, for EXSLT's dates. */
  #splitTime(seconds: bigint, offset: number, target: number): number {
    const date = new Date((Number(seconds) + offset) * 1000)
    const year = date.getUTCFullYear()
    const dayOfYear = Math.floor((date.getTime() - Date.UTC(year, 0)) / 86_400_000)
    const time = [date.getUTCSeconds(), date.getUTCMinutes(), date.getUTCHours()]
    const day = [date.getUTCDate(), date.getUTCMonth(), year - 1900, date.getUTCDay(), dayOfYear]
    this.#heap.words(target, 10).set([...time, ...day, 0, offset])
    return 0
  }
}
