import type { DataType, ValiseError } from '@valise/protocol'
import { dataTypeWithCode } from '@valise/protocol/internal'
import { invalidPacket, strictDecoder } from '@valise/streamer/internal'

const decodeUtf8 = /* @__PURE__ */ strictDecoder('utf-8')

/** Reads little-endian data up to `end`. Anything that would pass it throws `invalid-packet`. */
export class ByteReader {
  /** Never used; see `ByteWriter.keptAlive`. */
  static readonly keptAlive: unknown = new ByteReader(new Uint8Array(0))

  /** All of `bytes`, so that positions in it are the ones in error messages. */
  readonly view: DataView

  constructor(
    readonly bytes: Uint8Array,
    public position: number = 0,
    readonly end: number = bytes.length,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  }

  get remaining(): number {
    return this.end - this.position
  }

  /** Moves past some bytes, and returns where they start. */
  skip(length: number): number {
    const start = this.position
    if (length < 0 || length > this.remaining) throw this.overrun(length, start)
    this.position += length
    return start
  }

  u8(): number {
    return this.bytes[this.skip(1)]!
  }

  i32(): number {
    return this.view.getInt32(this.skip(4), true)
  }

  /** A count of bytes, then a view of those bytes. */
  str(): Uint8Array {
    return this.bytes.subarray(this.skip(this.i32()), this.position)
  }

  /** A `str` in UTF-8. A null one, of length -1, is empty. */
  text(): string {
    const length = this.i32()
    if (length === 0 || length === -1) return ''
    const start = this.skip(length)
    const text = decodeUtf8(this.bytes.subarray(start, this.position))
    if (text === undefined) throw this.damaged('this text is not UTF-8', start)
    return text
  }

  /** A count of items, refused unless the bytes that are left could hold that many. */
  count(leastItemBytes: number, count: number = this.i32()): number {
    if (count >= 0 && count * leastItemBytes <= this.remaining) return count
    throw this.damaged(`${count} items cannot fit in the ${this.remaining} bytes that are left`)
  }

  /** A count, then that many items. */
  list<T>(leastItemBytes: number, readItem: () => T): T[] {
    const items: T[] = []
    for (let left = this.count(leastItemBytes); left > 0; left--) items.push(readItem())
    return items
  }

  /** An `i32` that stands for one of the choices. */
  choice<T>(choices: readonly T[], what: string): T {
    const code = this.i32()
    const choice = choices[code]
    if (choice === undefined) throw this.damaged(`${code} is no ${what}`, this.position - 4)
    return choice
  }

  dataType(): DataType {
    const code = this.u8()
    const dataType = dataTypeWithCode(code)
    if (dataType === undefined) throw this.damaged(`${code} is no data type`, this.position - 1)
    return dataType
  }

  /** Refuses bytes that are left over, which mean that a count was too low. */
  finish(): void {
    if (this.remaining > 0) throw this.damaged(`${this.remaining} bytes are left over`)
  }

  overrun(length: number, at: number): ValiseError {
    return this.damaged(`it needs ${length} bytes and has ${Math.max(this.end - at, 0)}`, at)
  }

  damaged(fault: string, at: number = this.position): ValiseError {
    return invalidPacket(`The packet is cut off or damaged at byte ${at}: ${fault}.`)
  }
}
