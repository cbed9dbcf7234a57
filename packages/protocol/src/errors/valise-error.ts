/** Facts about an error that a program can act on. They cross the wire with it. */
export interface ErrorDetails {
  readonly table?: string
  readonly field?: string
  /** The HTTP status, when the error is a server's answer. */
  readonly status?: number
  /**
   * Set to `false` on a failed update when it is certain that no attempt at that batch has been
   * applied. When it is missing, the outcome is unknown and the same batch has to be sent again.
   */
  readonly applied?: false
  /** Set to `false` when it is certain that this request never reached a server. */
  readonly sent?: false
}

/** The root of every error that Valise raises, apart from the script engine's. */
export class ValiseError extends Error {
  override name = 'ValiseError'
  /** A stable name for the kind of fault, such as `invalid-value`. Messages may change. */
  readonly code: string
  readonly details: ErrorDetails

  constructor(code: string, message: string, options: ErrorDetails & { cause?: unknown } = {}) {
    const { cause, ...details } = options
    super(message, cause === undefined ? undefined : { cause })
    this.code = code
    this.details = details
  }
}
