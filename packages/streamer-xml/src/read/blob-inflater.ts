import { joinBytes } from '@valise/streamer/internal'
import { Inflate } from 'pako'
import type { XmlElement } from '../syntax/xml-element.js'

/** Inflates the blobs of one dataset or delta, and stops as soon as together they pass the limit. */
export class BlobInflater {
  readonly #limit: number
  #size = 0

  constructor(limit: number) {
    this.#limit = limit
  }

  inflate(compressed: Uint8Array, cell: XmlElement): Uint8Array {
    const chunks: Uint8Array[] = []
    const inflater = new Inflate({ windowBits: 15, chunkSize: 2 ** 14 })
    inflater.onData = (chunk) => {
      if ((this.#size += chunk.length) > this.#limit) {
        const fault = `has blobs that inflate to more than ${this.#limit} bytes. Raise the streamer's maxInflatedBytes`
        throw cell.fault(fault, 'limit-exceeded')
      }
      chunks.push(chunk)
    }
    inflater.push(compressed, true)
    if (inflater.err !== 0 || !inflater.ended) {
      throw cell.fault(`has a compressed <${cell.name}> that is damaged or cut off`)
    }
    return joinBytes(chunks)
  }
}
