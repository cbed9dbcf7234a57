import { ValiseError } from '../errors/valise-error.js'
import { fromBase64, toBase64 } from '../values/base64.js'
import type { ValueKey } from '../values/value-key.js'

const FORMAT = 1
const MOST_BUCKETS = 1 << 16
const UNKNOWN = 0xffffffff

/**
 * A refresh cursor: a summary of the rows that a client holds. Rows fall into buckets by a hash of
 * their key, and a bucket's 64-bit digest is the sum of the hashes of its rows' keys and versions.
 * The server sums the table afresh and sends the rows of the buckets that differ. No clock or
 * counter is involved, so a slow transaction cannot slip past it.
 *
 * Cursors are kept in briefcases: changing a hash or the layout needs a new `FORMAT`.
 */
export class RowDigests {
  /** The format, a hash of the table's fields, then two words for each bucket. */
  readonly #words: Uint32Array

  private constructor(words: Uint32Array) {
    this.#words = words
  }

  /** No rows yet, with as many buckets as keep both the cursor and a bucket small. */
  static forTable(shape: string, rowCount: number): RowDigests {
    const buckets = 2 ** Math.ceil(Math.log2(4 * Math.sqrt(rowCount + 1)))
    const words = new Uint32Array(2 + 2 * Math.min(buckets, MOST_BUCKETS))
    words.set([FORMAT, hash(shape, 0)])
    return new RowDigests(words)
  }

  /** `undefined` if the text is not a cursor of this format, which calls for a full fetch. */
  static parse(cursor: string): RowDigests | undefined {
    const words = readWords(cursor)
    if (!words || words[0] !== FORMAT || words.length < 4 || words.length % 2 !== 0)
      return undefined
    return words.length > 2 + 2 * MOST_BUCKETS ? undefined : new RowDigests(words)
  }

  get bucketCount(): number {
    return this.#words.length / 2 - 1
  }

  /** Whether it was made for a table with these fields. */
  hasShape(shape: string): boolean {
    return this.#words[1] === hash(shape, 0)
  }

  /** The same buckets with no rows. */
  emptied(): RowDigests {
    return new RowDigests(this.#words.slice().fill(0, 2))
  }

  /** The bucket of the row whose primary key has this `compositeKey`. */
  bucketOf(key: ValueKey): number {
    return hash(String(key), 0) % this.bucketCount
  }

  /** Counts a row, and returns its bucket. `version` is any text that changes whenever the row does. */
  add(key: ValueKey, version: string): number {
    const text = String(key)
    const bucket = this.bucketOf(text)
    const at = 2 + 2 * bucket
    this.#words[at]! += hash(version, hash(text, 1))
    this.#words[at + 1]! += hash(text, hash(version, 2))
    return bucket
  }

  /** Makes the next refresh resend a row's bucket, because the client's copy of it has moved. */
  forget(key: ValueKey): void {
    const at = 2 + 2 * this.bucketOf(key)
    this.#words.fill(UNKNOWN, at, at + 2)
  }

  /** The buckets in which `older` differs, and the patch that brings it up to this. */
  changesSince(older: RowDigests): { buckets: Set<number>; patch: string } {
    const buckets = new Set<number>()
    const patch: number[] = []
    for (let bucket = 0, at = 2; bucket < this.bucketCount; bucket++, at += 2) {
      const [low, high] = [this.#words[at]!, this.#words[at + 1]!]
      if (low === older.#words[at] && high === older.#words[at + 1]) continue
      buckets.add(bucket)
      patch.push(bucket, low, high)
    }
    return { buckets, patch: writeWords(patch) }
  }

  /** The digests after a patch, and the buckets that it names. */
  patched(patch: string): { digests: RowDigests; buckets: Set<number> } {
    const entries = readWords(patch)
    const fits = (word: number, at: number): boolean => at % 3 !== 0 || word < this.bucketCount
    if (!entries || entries.length % 3 !== 0 || !entries.every(fits)) {
      throw new ValiseError('invalid-packet', "The reply's cursor does not fit the one sent.")
    }
    const words = this.#words.slice()
    const buckets = new Set<number>()
    for (let at = 0; at < entries.length; at += 3) {
      buckets.add(entries[at]!)
      words.set(entries.subarray(at + 1, at + 3), 2 + 2 * entries[at]!)
    }
    return { digests: new RowDigests(words), buckets }
  }

  toString(): string {
    return writeWords(this.#words)
  }
}

/** A seeded 32-bit multiply-and-shift hash, mixed well enough to be summed. */
function hash(text: string, seed: number): number {
  let state = Math.imul(seed ^ 0x811c9dc5, 0x9e3779b1)
  for (let index = 0; index < text.length; index++) {
    state = Math.imul(state ^ text.charCodeAt(index), 0x5bd1e995)
    state ^= state >>> 15
  }
  state = Math.imul(state ^ text.length, 0x85ebca6b)
  state = Math.imul(state ^ (state >>> 13), 0xc2b2ae35)
  return (state ^ (state >>> 16)) >>> 0
}

function writeWords(words: ArrayLike<number>): string {
  const view = new DataView(new ArrayBuffer(words.length * 4))
  for (let at = 0; at < words.length; at++) view.setUint32(at * 4, words[at]!, true)
  return toBase64(new Uint8Array(view.buffer))
}

function readWords(text: string): Uint32Array | undefined {
  const bytes = fromBase64(text)
  if (!bytes || bytes.length % 4 !== 0) return undefined
  const view = new DataView(bytes.buffer)
  return Uint32Array.from({ length: bytes.length / 4 }, (_, at) => view.getUint32(at * 4, true))
}
