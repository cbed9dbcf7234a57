import { readFile } from 'node:fs/promises'
import { ValiseError } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'
import { decodeText, positionIn, type DecodeTextOptions } from '@valise/streamer/internal'
import { fileError } from './file-errors.js'

export function readInput(path: string): Promise<Buffer> {
  return readFile(path).catch((cause: unknown) => Promise.reject(fileError('read', path, cause)))
}

/** The text of a file as people save it: with a byte-order mark, in UTF-16, in a code page. */
export function textOf(bytes: Uint8Array, options: DecodeTextOptions): string {
  try {
    return decodeText(bytes, options)
  } catch (cause) {
    throw new ValiseError('invalid-file', messageOf(cause), { cause })
  }
}

export function jsonOf(bytes: Uint8Array, encoding: string | undefined): unknown {
  const text = textOf(bytes, { encoding })
  try {
    return JSON.parse(text)
  } catch (cause) {
    const fault = messageOf(cause).replace(
      /(?:in JSON )?at position (\d+).*/,
      (_, offset) => `at ${positionIn(text, Number(offset))}`,
    )
    throw new ValiseError('invalid-file', `This is not valid JSON. ${fault}.`, { cause })
  }
}
