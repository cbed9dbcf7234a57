/** Bits for the `flags` of `EcmaScriptObject.get` and `put`. */
export const AccessFlags = Object.freeze({
  None: 0,
  /** A refusal is a `TypeError`. */
  Strict: 1,
  /** The script used brackets. Host objects send these to their indexer. */
  Indexer: 2,
})
