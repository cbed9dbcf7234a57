import { ValiseError } from '@valise/protocol'
import { positionIn } from '@valise/streamer/internal'

/** A document's text, and the errors that point into it. */
export class XmlSource {
  readonly text: string
  readonly #title: string

  constructor(text: string, title: string) {
    this.text = text
    this.#title = title
  }

  /** Such as `The XML at line 3, column 14`. */
  place(offset: number): string {
    return `${this.#title} at ${positionIn(this.text, offset)}`
  }

  fault(offset: number, fault: string, code = 'invalid-packet'): ValiseError {
    return new ValiseError(code, `${this.place(offset)} ${fault}.`)
  }
}
