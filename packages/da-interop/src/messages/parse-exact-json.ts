import { messageOf } from '@valise/protocol/internal'
import { decodeText, invalidPacket } from '@valise/streamer/internal'
import { checkShape } from '../rpc/rpc-type.js'

const MARK = /["[\]{},]|-?\d[\d.eE+-]*/g
const SURELY_EXACT = /^-?[\d.]{1,15}$/
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/

/**
 * Parses JSON once its shape is known to be within the limits. A number that a double would change
 * arrives as its text, which every numeric type reads exactly.
 */
export function parseExactJson(bytes: Uint8Array): unknown {
  const text = decodeText(bytes)
  let [exact, copied, items, depth] = ['', 0, 0, 0]
  MARK.lastIndex = 0
  for (let match; (match = MARK.exec(text));) {
    const { 0: mark, index } = match
    if (mark === '"') MARK.lastIndex = endOfString(text, index)
    else if (mark === '[' || mark === '{') checkShape(items, ++depth)
    else if (mark === ']' || mark === '}') depth--
    else if (mark === ',') checkShape(++items, depth)
    else if (wouldChange(mark)) {
      checkShape(++items, depth)
      exact += `${text.slice(copied, index)}"${mark}"`
      copied = MARK.lastIndex
    }
  }
  try {
    return JSON.parse(exact + text.slice(copied))
  } catch (cause) {
    // The parser's own words may quote the message, and a password with it.
    const place = /at position \d+/.exec(messageOf(cause))?.[0] ?? 'or cut off'
    throw invalidPacket(`The message is neither a BinMessage nor JSON: it is malformed ${place}.`)
  }
}

function wouldChange(number: string): boolean {
  if (SURELY_EXACT.test(number) || !NUMBER.test(number)) return false
  const double = Number(number)
  return String(double) !== number || (Number.isInteger(double) && !Number.isSafeInteger(double))
}

function endOfString(text: string, start: number): number {
  for (let end = start; (end = text.indexOf('"', end + 1)) >= 0;) {
    let before = end - 1
    while (text[before] === '\\') before--
    if ((end - before) % 2 === 1) return end + 1
  }
  return text.length
}
