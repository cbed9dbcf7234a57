import type { Value } from '@valise/protocol'
import type { WorkingChange } from '../changes/working-change.js'
import { constraintColumns, fieldsOver, isOver } from '../failures/constraint-columns.js'
import { isDatabaseError, isRejection, type DatabaseError } from '../failures/database-error.js'
import { AGAIN, type Attempt } from './attempt.js'

const CHECK = 'set constraints all immediate'
/** Each probe checks every change before it again, so their cost grows with the square. */
const MOST_PROBES = 1000

/** Checks deferred constraints ahead of the commit, while a failure can still be put on a row. */
export class DeferredCheck {
  readonly #attempt: Attempt
  /** The change since which every probe has met the error that is sought. */
  #suspect: WorkingChange | undefined

  constructor(attempt: Attempt) {
    this.#attempt = attempt
  }

  get seeking(): boolean {
    return this.#attempt.lessons.sought !== undefined
  }

  async probeAfter(change: WorkingChange): Promise<void> {
    if (!this.seeking) return
    const error = await this.#attempt.connection.errorOf(CHECK)
    if (error !== undefined && !isRejection(error)) throw error
    const met = error !== undefined && signature(error) === this.#attempt.lessons.sought
    this.#suspect = met ? (this.#suspect ?? change) : undefined
  }

  async run(): Promise<void> {
    const attempt = this.#attempt
    const error = await attempt.guard(() => attempt.connection.query(CHECK))
    if (!isDatabaseError(error)) return
    const resolved = attempt.changes.filter(({ status }) => status === 'resolved')
    if (resolved.length === 0) throw error
    const { own, referenced } = await constraintColumns(attempt.connection, error)
    // The words around a key depend on the server's language, but not the key's own form.
    const names = (values: (Value | undefined)[]): boolean =>
      values.length > 0 && error.detail?.includes(`)=(${values.join(', ')})`) === true
    const named = resolved.findLast((change) => {
      const [taken, left] = [fieldsOver(change.table, own), fieldsOver(change.table, referenced)]
      const writes = (at: number): boolean => change.writes(at)
      return (
        (taken.some(writes) && names(taken.map((at) => change.valueInDatabase(at)))) ||
        ((change.type === 'delete' || left.some(writes)) &&
          names(left.map((at) => change.valueBefore(at))))
      )
    })

    const culprit = named ?? this.#suspect
    if (!culprit && !this.seeking && resolved.length > 1 && resolved.length <= MOST_PROBES) {
      attempt.lessons.sought = signature(error)
      throw AGAIN
    }
    attempt.lessons.sought = undefined
    const inTable = resolved.filter(({ table }) => isOver(table, own))
    await attempt.failLate(culprit ? [culprit] : inTable.length > 0 ? inTable : resolved, error)
  }
}

function signature({ code, message, detail }: DatabaseError): string {
  return `${code} ${message} ${detail}`
}
