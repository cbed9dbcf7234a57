import { joinBytes } from './join-bytes.js'
import { checkPacketSize } from './packet-errors.js'

/** Gathers a text packet as UTF-8, a buffer at a time, so that it is never one huge string. */
export class TextOutput {
  readonly #bufferSize: number
  readonly #maxPacketBytes: number
  readonly #chunks: Uint8Array[] = []
  #size = 0
  #pending = ''

  constructor(limits: { readonly bufferSize: number; readonly maxPacketBytes: number }) {
    this.#bufferSize = limits.bufferSize
    this.#maxPacketBytes = limits.maxPacketBytes
  }

  /** The text must hold no half of a pair of surrogates, which UTF-8 cannot spell. */
  write(text: string): void {
    this.#pending += text
    if (this.#pending.length >= this.#bufferSize) this.#flush()
  }

  finish(): Uint8Array<ArrayBuffer> {
    this.#flush()
    return joinBytes(this.#chunks)
  }

  #flush(): void {
    const chunk = new TextEncoder().encode(this.#pending)
    this.#pending = ''
    checkPacketSize((this.#size += chunk.length), this.#maxPacketBytes)
    this.#chunks.push(chunk)
  }
}
