export type JsonValue =
  | null
  | boolean
  | number
  | string
  | readonly JsonValue[]
  | { readonly [key: string]: JsonValue | undefined }

/** Who is calling. It is plain JSON, so it can be stored or passed from one server to another. */
export interface Session {
  /** Names the user for good: the receipts of their updates are filed under it. */
  readonly userId: string
  readonly roles?: readonly string[]
  readonly [key: string]: JsonValue | undefined
}
