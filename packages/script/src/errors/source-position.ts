/** A place in a script. Lines and columns count from 1. */
export interface SourcePosition {
  readonly scriptName: string
  readonly line: number
  readonly column: number
}
