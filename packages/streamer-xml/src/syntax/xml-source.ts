import { ValiseError } from '@valise/protocol'
import { positionIn } from '@valise/streamer/internal'
import { replaceInPieces } from './replace-in-pieces.js'

/** A fault quotes names from the document, which may be of any length. */
const LONGEST_FAULT = 1000

/** A document's text, and the errors that point into it. */
export class XmlSource {
  readonly text: string
  readonly #title: string

  constructor(text: string, title: string) {
    // XML reads every kind of line end as LF.
    this.text = replaceInPieces(text, '\r', (piece) => piece.split(/\r\n?/).join('\n'))
    this.#title = title
  }

  /** Such as `The XML at line 3, column 14`. */
  place(offset: number): string {
    return `${this.#title} at ${positionIn(this.text, offset)}`
  }

  fault(offset: number, fault: string, code = 'invalid-packet'): ValiseError {
    const ending = fault.length > LONGEST_FAULT ? '…' : '.'
    return new ValiseError(code, `${this.place(offset)} ${fault.slice(0, LONGEST_FAULT)}${ending}`)
  }
}
