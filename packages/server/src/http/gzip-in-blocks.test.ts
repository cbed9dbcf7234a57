import { buffer } from 'node:stream/consumers'
import { gunzipSync } from 'node:zlib'
import { expect, it } from 'vitest'
import { BLOCK_BYTES, gzipInBlocks } from './gzip-in-blocks.js'

it.each([1, BLOCK_BYTES, BLOCK_BYTES + 1, 5 * BLOCK_BYTES])(
  'packs %i bytes for zlib',
  async (size) => {
    const body = Buffer.alloc(size, 'eleven char')
    const packed = await buffer(gzipInBlocks(body))
    expect(gunzipSync(packed).equals(body)).toBe(true)
  },
)
