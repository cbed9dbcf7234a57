import { joinBytes } from '@valise/streamer/internal'
import { checkFormat, damaged, FORMAT_VERSION, wrongChecksum } from '../briefcase-errors.js'
import { RESERVED } from '../properties.js'
import { fromUtf8, toUtf8 } from './bytes.js'
import { CHECKSUM_LENGTH, checksumAround } from './checksum.js'

export const CHECKSUM_PROPERTY = 'valise.checksum'
export const FORMAT_PROPERTY = 'valise.format'

const MAGIC = 'DABRC600'
const PROPERTIES_START = 16

/** Where the checksum is in a file of ours, as the value of the first property. */
export const CHECKSUM_POSITION = PROPERTIES_START + 4 + CHECKSUM_PROPERTY.length + 4

export type RawProperty = readonly [name: Uint8Array, value: Uint8Array]

/** What comes before the Bin2 stream in a single-file briefcase. */
export interface FileHeader {
  readonly length: number
  /** The application's properties, in an encoding that the file does not name. */
  readonly properties: readonly RawProperty[]
  /** Our own properties. There are none in a file that Data Abstract wrote. */
  readonly reserved: ReadonlyMap<string, Uint8Array>
}

export function startsLikeBriefcase(bytes: Uint8Array): boolean {
  return fromUtf8(bytes.subarray(0, MAGIC.length)) === MAGIC
}

/** A header with room for the checksum, which can be known only when the file is whole. */
export function writeHeader(properties: Iterable<[string, string | Uint8Array]>): Uint8Array {
  const all = [
    [CHECKSUM_PROPERTY, '0'.repeat(CHECKSUM_LENGTH)],
    [FORMAT_PROPERTY, String(FORMAT_VERSION)],
    ...properties,
  ]
  const parts = all.flat().flatMap((text) => {
    const bytes = typeof text === 'string' ? toUtf8(text) : text
    return [int32(bytes.length), bytes]
  })
  const length = parts.reduce((sum, part) => sum + part.length, PROPERTIES_START)
  return joinBytes([toUtf8(MAGIC), int32(length), int32(all.length), ...parts])
}

/** Reads the header and, if the file is ours, checks its version and its checksum. */
export function readHeader(place: string, bytes: Uint8Array): FileHeader {
  if (!startsLikeBriefcase(bytes)) {
    throw damaged(place, bytes.length > 0 ? `it does not start with ${MAGIC}` : 'it is empty')
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  let at = MAGIC.length
  const skip = (count: number): number => {
    if (count > bytes.length - at) throw damaged(place, 'it is cut off in its properties')
    return (at += count) - count
  }
  const number = (): number => view.getUint32(skip(4), true)
  const text = (): Uint8Array => bytes.subarray(skip(number()), at)

  const length = number()
  const properties: RawProperty[] = []
  const reserved = new Map<string, Uint8Array>()
  for (let count = number(); count > 0; count--) {
    const [name, value] = [text(), text()]
    if (fromUtf8(name).startsWith(RESERVED)) reserved.set(fromUtf8(name), value)
    else properties.push([name, value])
  }
  if (at !== length) throw damaged(place, 'its tables do not start where its properties end')
  if (reserved.size > 0) {
    const read = (name: string): string => fromUtf8(reserved.get(name) ?? new Uint8Array())
    checkSeal(place, read, checksumAround(bytes, CHECKSUM_POSITION))
  }
  return { length, properties, reserved }
}

/** Throws unless the reserved properties name a format that we read, and the true checksum. */
export function checkSeal(
  place: string,
  property: (name: string) => string | undefined,
  actual: string,
): void {
  checkFormat(place, property(FORMAT_PROPERTY))
  if (property(CHECKSUM_PROPERTY) !== actual) throw wrongChecksum(place)
}

function int32(value: number): Uint8Array {
  return Uint8Array.of(value, value >>> 8, value >>> 16, value >>> 24)
}
