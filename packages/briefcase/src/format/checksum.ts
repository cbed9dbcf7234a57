/** The length of a checksum, which is written in hexadecimal digits. */
export const CHECKSUM_LENGTH = 8

let tables: Int32Array | undefined

/** The CRC-32 of the parts, one after another, as zlib and PNG define it. */
export function checksum(...parts: readonly Uint8Array[]): string {
  return spellChecksum(~parts.reduce(advance, -1) >>> 0)
}

export function spellChecksum(crc: number): string {
  return crc.toString(16).padStart(CHECKSUM_LENGTH, '0')
}

/** The checksum of all of a file but the digits at `position`, which are where it is kept. */
export function checksumAround(bytes: Uint8Array, position: number): string {
  return checksum(bytes.subarray(0, position), bytes.subarray(position + CHECKSUM_LENGTH))
}

/** Writes a file's checksum into the room left for it. */
export function seal(bytes: Uint8Array, position: number): Uint8Array {
  bytes.set(new TextEncoder().encode(checksumAround(bytes, position)), position)
  return bytes
}

function advance(crc: number, bytes: Uint8Array): number {
  const table = (tables ??= buildTables())
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  let at = 0
  for (const last = bytes.length - 8; at <= last; at += 8) {
    const low = crc ^ view.getInt32(at, true)
    const high = view.getInt32(at + 4, true)
    crc =
      table[0x700 | (low & 255)]! ^
      table[0x600 | ((low >>> 8) & 255)]! ^
      table[0x500 | ((low >>> 16) & 255)]! ^
      table[0x400 | (low >>> 24)]! ^
      table[0x300 | (high & 255)]! ^
      table[0x200 | ((high >>> 8) & 255)]! ^
      table[0x100 | ((high >>> 16) & 255)]! ^
      table[high >>> 24]!
  }
  for (; at < bytes.length; at++) crc = (crc >>> 8) ^ table[(crc ^ bytes[at]!) & 255]!
  return crc
}

/** Eight tables of 256 entries. Table `n` is the effect of a byte with `n` more behind it. */
function buildTables(): Int32Array {
  const table = new Int32Array(0x800)
  for (let index = 0; index < table.length; index++) {
    let crc = index < 256 ? index : table[index - 256]!
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0)
    table[index] = crc
  }
  return table
}
