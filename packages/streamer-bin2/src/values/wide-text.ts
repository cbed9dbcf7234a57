import { strictDecoder } from '@valise/streamer/internal'
import type { ByteWriter } from '../bytes/byte-writer.js'

// A count of bytes, then UTF-16LE. Halves of surrogate pairs and U+FEFF are units like any other.

/** Below this many units, a `TextDecoder` costs more to call than it saves. */
const SHORT = 96
const decodeUtf16 = /* @__PURE__ */ strictDecoder('utf-16le')
/** One array of each length, to hand to `fromCharCode` without allocating. */
const scratch: number[][] = []

export function readWideText(view: DataView, at: number): string {
  const length = view.getInt32(at, true) >> 1
  const start = at + 4
  if (length <= SHORT) return readUnits(view, start, length)
  let text = decodeUtf16(new Uint8Array(view.buffer, view.byteOffset + start, length * 2))
  if (text !== undefined) return text
  text = ''
  for (let done = 0; done < length; done += SHORT) {
    text += readUnits(view, start + done * 2, Math.min(SHORT, length - done))
  }
  return text
}

function readUnits(view: DataView, start: number, length: number): string {
  const units = (scratch[length] ??= Array.from({ length }, () => 0))
  for (let index = 0; index < length; index++) {
    units[index] = view.getUint16(start + index * 2, true)
  }
  return String.fromCharCode.apply(null, units)
}

export function writeWideText(output: ByteWriter, text: string): void {
  const { length } = text
  const at = output.claim(4 + length * 2)
  const { view } = output
  view.setInt32(at, length * 2, true)
  let index = 0
  for (; index + 1 < length; index += 2) {
    const pair = text.charCodeAt(index) | (text.charCodeAt(index + 1) << 16)
    view.setInt32(at + 4 + index * 2, pair, true)
  }
  if (index < length) view.setUint16(at + 4 + index * 2, text.charCodeAt(index), true)
}
