import { isStackOverflow } from '../errors/is-stack-overflow.js'
import type { GlobalObject } from '../model/global-object.js'

/**
 * Calls a function of the host's own library on primitives, and turns its complaint about them into
 * the script's error of the same type.
 */
export function viaHost<T>(root: GlobalObject, compute: () => T): T {
  try {
    return compute()
  } catch (error) {
    if (isStackOverflow(error)) throw error
    root.budget.step(1000)
    if (error instanceof RangeError) throw root.error('RangeError', error.message)
    if (error instanceof SyntaxError) throw root.error('SyntaxError', error.message)
    throw error instanceof URIError ? root.error('URIError', error.message) : error
  }
}

/** Pays for a string whose length was bounded, but not known, before it was made. */
export function paidFor(root: GlobalObject, text: string): string {
  root.budget.allocateString(text.length)
  return text
}
