import type { ScriptBudget } from '../budget/script-budget.js'

/**
 * The host's search can take as long as the product of the two lengths, and cannot be interrupted.
 * So it is given only a short start of the needle, and each candidate is paid for.
 */
const PROBE_LENGTH = 8

export function findText(
  budget: ScriptBudget,
  text: string,
  needle: string,
  from: number,
  backwards = false,
): number {
  const probe = needle.slice(0, PROBE_LENGTH)
  for (let start = from; start >= 0;) {
    const found = backwards ? text.lastIndexOf(probe, start) : text.indexOf(probe, start)
    const reached = found >= 0 ? found : backwards ? 0 : text.length
    budget.step(4 + (Math.abs(reached - start) >> 1))
    if (found < 0 || needle.length <= PROBE_LENGTH) return found
    budget.step(needle.length >> 1)
    if (text.startsWith(needle, found)) return found
    start = backwards ? found - 1 : found + 1
  }
  return -1
}
