import { ValiseError } from '@valise/protocol'

/** The most fields in a dataset or delta. PostgreSQL stops at 1,664. */
const MOST_FIELDS = 4096

/** The error for input that cannot be read. The message says what is wrong, and where. */
export function invalidPacket(message: string, cause?: unknown): ValiseError {
  return new ValiseError('invalid-packet', message, { cause })
}

export function checkPacketSize(size: number, maxPacketBytes: number): void {
  if (size <= maxPacketBytes) return
  const message = `The packet is larger than ${maxPacketBytes} bytes. Split it, or raise the streamer's maxPacketBytes.`
  throw new ValiseError('limit-exceeded', message)
}

/** Refuses an element with too many fields or cells. Call it before allocating for them. */
export function checkElementSize(
  table: string,
  fieldCount: number,
  rowCount: number,
  maxCells: number,
): void {
  const fault =
    fieldCount > MOST_FIELDS
      ? `${fieldCount} fields; the limit is ${MOST_FIELDS}`
      : fieldCount * rowCount > maxCells &&
        `more than ${maxCells} cells. Split it, or raise the streamer's maxCells`
  if (fault) throw new ValiseError('limit-exceeded', `"${table}" has ${fault}.`, { table })
}
