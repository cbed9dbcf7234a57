import type { Delta, Value } from '@valise/protocol'
import { noValues, sameValue, withSides } from '@valise/protocol/internal'

/**
 * A delta of a reply, in which each resolved change has no old values, and only those new ones that
 * differ from what was sent. The sender has the rest, so it need be neither stored nor sent back.
 */
export function briefReply(delta: Delta): Delta {
  const nothing = noValues(delta.fields.length)
  const changes = delta.changes.map((change) => {
    if (change.status !== 'resolved') return change
    // The old side of a resolved change is what was sent.
    const { oldValues: sent, newValues: stored } = change
    let news: (Value | undefined)[] | undefined
    for (let at = 0; at < stored.length; at++) {
      if (stored[at] !== undefined && !sameValue(stored[at], sent[at])) {
        ;(news ??= nothing.slice())[at] = stored[at]
      }
    }
    return withSides(change, nothing, news ?? nothing)
  })
  return { ...delta, changes }
}
