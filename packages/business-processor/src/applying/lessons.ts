import type { ChangeFailure } from '@valise/protocol'
import type { WorkingDelta } from '../changes/working-delta.js'

/** What earlier attempts at a request have learnt. */
export class Lessons {
  careful = false
  /** The attempts given up because a failure showed too late. */
  reruns = 0
  /** A deferred error whose cause is to be found by checking after each change. */
  sought: string | undefined
  readonly #failures = new Map<string, { failure: ChangeFailure; message: string }>()

  rememberFailures(deltas: readonly WorkingDelta[]): void {
    for (const [index, { changes }] of deltas.entries()) {
      for (const { recordId, failure, message } of changes) {
        if (failure) this.#failures.set(`${index} ${recordId}`, { failure, message })
      }
    }
  }

  /** Fails each change that failed before, without trying it again. */
  recallFailures(deltas: readonly WorkingDelta[]): void {
    if (this.#failures.size === 0) return
    for (const [index, { changes }] of deltas.entries()) {
      for (const change of changes) {
        const known = this.#failures.get(`${index} ${change.recordId}`)
        if (known) change.fail(known.failure, known.message)
      }
    }
  }
}
