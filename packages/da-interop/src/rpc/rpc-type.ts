import { ValiseError } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'
import { ByteReader, type ByteWriter } from '@valise/streamer-bin2/internal'
import { invalidPacket } from '@valise/streamer/internal'

/** The items of all the arrays in one message. A packet of rows counts as one. */
const MOST_ITEMS = 200_000
export const MOST_DEPTH = 64

/** A type of the RPC layer: how its values are spelled in each of the two message formats. */
export interface RpcType<T> {
  read(input: MessageReader): T
  write(output: ByteWriter, value: T): void
  /** `place` names the value in an error. A member that is missing arrives as `undefined`. */
  fromJson(json: unknown, place: string): T
  /** JSON text and not data, because a number may have more digits than a double. */
  toJson(value: T): string
}

export type ValueOf<Type> = Type extends RpcType<infer T> ? T : never

/** Reads a BinMessage's body, and bounds what its counts can make a reader allocate. */
export class MessageReader extends ByteReader {
  #items = 0
  #depth = 0

  items<T>(count: number, readItem: () => T): T[] {
    this.#items += this.count(1, count)
    checkShape(this.#items, ++this.#depth)
    const items = Array.from({ length: count }, readItem)
    this.#depth--
    return items
  }
}

export function checkShape(items: number, depth: number): void {
  const fault =
    items > MOST_ITEMS
      ? `has more than ${MOST_ITEMS} items`
      : depth > MOST_DEPTH && `is nested more than ${MOST_DEPTH} deep`
  if (fault) throw new ValiseError('limit-exceeded', `The message ${fault}. Send less at a time.`)
}

export function misplaced(json: unknown, place: string, wanted: string): ValiseError {
  return invalidPacket(
    `The message has ${describeValue(json)} for ${place}, which takes ${wanted}.`,
  )
}
