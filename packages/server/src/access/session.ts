export type JsonValue =
  | null
  | boolean
  | number
  | string
  | readonly JsonValue[]
  | { readonly [key: string]: JsonValue | undefined }

/** The least that a session holds. Keep the rest plain JSON, so that it can be stored. */
export interface Identity {
  /** Names the user for good: the receipts of their updates are filed under it. */
  readonly userId: string
}

/** Who is calling, where the policy gives sessions no type of its own. */
export interface Session extends Identity {
  readonly roles?: readonly string[]
  readonly [key: string]: JsonValue | undefined
}
