/** What the host asks of the worker. */
export interface Job {
  readonly stylesheet: string | Uint8Array
  readonly document: string | Uint8Array
  /** Names and XPath expressions, in turn. */
  readonly parameters: readonly string[]
}

/** A serialized result, not yet in its encoding. */
export interface Output {
  readonly text: string
  readonly method: 'xml' | 'html' | 'text'
  readonly encoding: string
  /** The lines of `xsl:message`, and libxslt's warnings. */
  readonly messages: readonly string[]
}

export interface Failure {
  readonly code: string
  readonly message: string
}

/** The worker says `ready` once, then answers each job. A `spent` worker must get no more. */
export type Reply =
  | 'ready'
  | { readonly output: Output; readonly spent: boolean }
  | { readonly failure: Failure; readonly spent: true }
