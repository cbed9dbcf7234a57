import { promisify } from 'node:util'
import { constants, crc32, deflateRaw } from 'node:zlib'

const deflate = promisify(deflateRaw)
const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff)
export const BLOCK_BYTES = 2 ** 19
/** Leaves one of Node's four pool threads for other work. */
const BLOCKS_AT_ONCE = 3

/**
 * One gzip stream whose blocks are compressed side by side and sent as they are ready, so that the
 * client inflates the first while the server deflates the next.
 */
export async function* gzipInBlocks(body: Uint8Array): AsyncGenerator<Uint8Array> {
  const ahead: Promise<Uint8Array>[] = []
  let checksum = 0
  yield HEADER
  for (let start = 0; start < body.length; start += BLOCK_BYTES) {
    const block = body.subarray(start, start + BLOCK_BYTES)
    // A flush ends on a whole byte and leaves the stream open, so the blocks can be joined.
    const last = start + BLOCK_BYTES >= body.length
    const finishFlush = last ? constants.Z_FINISH : constants.Z_SYNC_FLUSH
    const deflated = deflate(block, {
      level: constants.Z_BEST_SPEED,
      chunkSize: BLOCK_BYTES,
      finishFlush,
    })
    // The client may leave before anyone awaits it.
    deflated.catch(() => {})
    ahead.push(deflated)
    checksum = crc32(block, checksum)
    if (ahead.length === BLOCKS_AT_ONCE) yield await ahead.shift()!
  }
  for (const deflated of ahead) yield await deflated
  const trailer = Buffer.alloc(8)
  trailer.writeUInt32LE(checksum, 0)
  trailer.writeUInt32LE(body.length % 2 ** 32, 4)
  yield trailer
}
