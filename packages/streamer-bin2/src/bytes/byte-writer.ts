import { ValiseError } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'
import { checkPacketSize } from '@valise/streamer/internal'

/** Offsets are signed 32-bit integers. */
const MOST_BYTES = 2 ** 31 - 1

/** Writes little-endian data into a buffer that grows. Growing replaces `bytes` and `view`. */
export class ByteWriter {
  /**
   * Never used. Once the last instance of a class is collected, V8 discards all the code that it
   * optimized for that class, and the next packet would take twice as long.
   */
  static readonly keptAlive: unknown = new ByteWriter({ bufferSize: 0 })

  bytes: Uint8Array<ArrayBuffer>
  view: DataView
  /** Setting it back discards what came after. */
  position = 0
  readonly #limit: number

  constructor({ bufferSize = 256, maxPacketBytes = MOST_BYTES } = {}) {
    this.#limit = Math.min(maxPacketBytes, MOST_BYTES)
    this.bytes = new Uint8Array(Math.min(bufferSize, this.#limit))
    this.view = new DataView(this.bytes.buffer)
  }

  /** Takes the next bytes, for the caller to fill in whole, and returns where they start. */
  claim(length: number): number {
    const start = this.position
    if (start + length > this.bytes.length) {
      checkPacketSize(start + length, this.#limit)
      this.expect(length)
    }
    this.position = start + length
    return start
  }

  /** Makes room for about this many more bytes, which saves growing in steps. */
  expect(length: number): void {
    const wanted = Math.min(Math.ceil(this.position + length), this.#limit)
    if (wanted <= this.bytes.length) return
    const grown = new Uint8Array(Math.min(Math.max(wanted, this.bytes.length * 2), this.#limit))
    grown.set(this.bytes.subarray(0, this.position))
    this.bytes = grown
    this.view = new DataView(grown.buffer)
  }

  u8(value: number): void {
    const at = this.claim(1)
    this.bytes[at] = value
  }

  i32(value: number): void {
    this.patch(this.claim(4), value)
  }

  f64(value: number): void {
    const at = this.claim(8)
    this.view.setFloat64(at, value, true)
  }

  i64(value: bigint): void {
    const at = this.claim(8)
    this.view.setBigInt64(at, value, true)
  }

  /** Fills in an `i32` that was claimed earlier. */
  patch(at: number, value: number): void {
    this.view.setInt32(at, value, true)
  }

  /** Text that is known to be ASCII, with no count. */
  ascii(text: string): void {
    const at = this.claim(text.length)
    for (let index = 0; index < text.length; index++) {
      this.bytes[at + index] = text.charCodeAt(index)
    }
  }

  /** A count of bytes, then the bytes. */
  str(bytes: Uint8Array): void {
    this.i32(bytes.length)
    const at = this.claim(bytes.length)
    this.bytes.set(bytes, at)
  }

  /** A `str` in UTF-8. */
  text(text: string): void {
    if (text !== '' && /[^\0-\x7F]/.test(text)) return this.str(new TextEncoder().encode(text))
    this.i32(text.length)
    this.ascii(text)
  }

  /** Like `text`, but refuses what UTF-8 would change. */
  name(name: string): void {
    if (!/\p{Surrogate}/u.test(name)) return this.text(name)
    const message = `Bin2 cannot hold the name ${describeValue(name)}: it has half of a pair of surrogates.`
    throw new ValiseError('invalid-schema', message)
  }

  finish(): Uint8Array<ArrayBuffer> {
    return this.bytes.slice(0, this.position)
  }
}
