const PAGE = 65_536

export const MEMORY_LIMIT = 2 ** 30

/** The memory of one libxslt instance. Growing it outdates views, so none is kept. */
export class Heap {
  // The module is built with threads and takes only a shared memory. It is never sent anywhere,
  // so a page needs no cross-origin isolation.
  readonly memory = new WebAssembly.Memory({
    initial: 256,
    maximum: MEMORY_LIMIT / PAGE,
    shared: true,
  })

  get size(): number {
    return this.memory.buffer.byteLength
  }

  /** Grows to at least `size` bytes, and says whether it could. */
  grow(size: number): boolean {
    if (size > MEMORY_LIMIT) return false
    const wanted = Math.min(Math.max(size, this.size * 1.25), MEMORY_LIMIT)
    this.memory.grow(Math.ceil((wanted - this.size) / PAGE))
    return true
  }

  bytes(address: number, length?: number): Uint8Array {
    return new Uint8Array(this.memory.buffer, address, length)
  }

  /** 32-bit integers or pointers. */
  words(address: number, count: number): Int32Array {
    return new Int32Array(this.memory.buffer, address, count)
  }

  word(address: number): number {
    return this.words(address, 1)[0]!
  }

  /** UTF-8 text of a known length, or else up to its NUL. */
  text(address: number, length = this.bytes(address).indexOf(0)): string {
    if (address === 0) return ''
    // Browsers do not decode from shared memory, hence the copy.
    return new TextDecoder('utf-8', { ignoreBOM: true }).decode(this.bytes(address, length).slice())
  }
}
