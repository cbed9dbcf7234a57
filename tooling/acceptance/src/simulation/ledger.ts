import { FIELDS, type AuditEntry, type EditedField } from './audited-database.js'

/** One run of a client's program, from its start to its crash. */
export interface Author {
  readonly name: string
  readonly briefcase: string
}

/**
 * Something that a user asked for. `withdraw` gives up a row's change and `revive` brings back a
 * deleted row; `restore` is the old value that cancelling a change in flight has to write again.
 */
export interface Wish {
  readonly kind: 'insert' | 'set' | 'delete' | 'withdraw' | 'revive' | 'restore'
  readonly token: string
  readonly field?: EditedField
  readonly value?: string
}

interface Entry extends Wish {
  readonly author: Author
  readonly at: number
  /** How many entries there were when the author was first told that this one is saved. */
  savedAt?: number
}

/**
 * What users did and saw, to be held against the database's audit. It knows rows by their tokens,
 * and nothing of batches, receipts, record ids or keys.
 */
export class Ledger {
  readonly #entries: Entry[] = []
  readonly #seen = new Set<string>()
  readonly #problems: string[] = []

  add(author: Author, wish: Wish): void {
    this.#entries.push({ ...wish, author, at: this.#entries.length })
  }

  /** Notes a value that the user wrote, or had in view on choosing to replace it. */
  saw({ briefcase }: Author, value: unknown): void {
    this.#seen.add(`${briefcase} ${String(value)}`)
  }

  /** Call it before a save, and call its result once that save has succeeded. */
  saving(author: Author): () => void {
    const entries = this.#entries.filter((entry) => entry.author === author)
    return () => entries.forEach((entry) => (entry.savedAt ??= this.#entries.length))
  }

  report(problem: string): void {
    this.#problems.push(problem)
  }

  /** Whether anyone but this author has touched the row, or it may have been deleted. */
  isContested({ name }: Author, token: string): boolean {
    return this.#of(token).some(({ author }) => author.name !== name) || this.wasRemoved(token)
  }

  wasRemoved(token: string): boolean {
    return this.#of(token).some(({ kind }) => kind === 'delete' || kind === 'revive')
  }

  /** Every broken promise, once all queues have drained. */
  problems(audit: readonly AuditEntry[]): string[] {
    const lost = this.#entries
      .filter((entry) => entry.savedAt !== undefined && !this.#isHonoured(entry, audit, new Set()))
      .map(({ kind, token, value = '' }) => `lost: ${kind} ${token} ${value}`)
    const wrong = audit.flatMap((write) => this.#faultsOf(write, audit))
    return [...new Set([...this.#problems, ...lost, ...wrong])]
  }

  #of(token: string, ...kinds: Wish['kind'][]): Entry[] {
    return this.#entries.filter(
      (entry) => entry.token === token && (kinds.length === 0 || kinds.includes(entry.kind)),
    )
  }

  /** It reached the database, or gave way to a later wish that was honoured in its turn. */
  #isHonoured(entry: Entry, audit: readonly AuditEntry[], visited: Set<Entry>): boolean {
    if (visited.has(entry)) return false
    visited.add(entry)
    const { kind, token, field, value } = entry
    const writes = audit.filter(({ before, after }) => (after ?? before)!.token === token)
    if (kind === 'insert' && writes.length > 0) return true
    if (kind === 'set' && writes.some(({ after }) => after?.[field!] === value)) return true
    if (kind === 'delete' && writes.some(({ after }) => !after)) return true
    if (kind === 'delete' && writes.length === 0 && this.#of(token, 'insert').length > 0)
      return true
    if (kind === 'withdraw' || kind === 'revive' || kind === 'restore') return true
    return this.#of(token).some(
      (other) => replaces(other, entry) && this.#isHonoured(other, audit, visited),
    )
  }

  #faultsOf({ before, after, under }: AuditEntry, audit: readonly AuditEntry[]): string[] {
    const { token } = (after ?? before)!
    const hasSeen = ({ author }: Entry, value: string): boolean =>
      this.#seen.has(`${author.briefcase} ${value}`)
    if (!after) {
      const knew = (entry: Entry): boolean =>
        FIELDS.every((field) => hasSeen(entry, before![field]))
      return this.#of(token, 'delete').some(knew) ? [] : [`deleted unseen: ${token}`]
    }
    // A cycle of new rows is stored with a NULL in it, which a second write fills in.
    const isLinkedLater =
      under === null &&
      audit.some((each) => each.after?.token === token && each.under === after.master)
    const faults = after.master === under || isLinkedLater ? [] : [`under another master: ${token}`]
    if (!before) {
      const inserts = audit.filter((each) => !each.before && each.after!.token === token)
      // One writer's edit that is saved after another's delete brings the row back too.
      const undone = this.#of(token, 'delete').filter((entry) =>
        this.#of(token, 'set').some(
          (edit) => edit.author !== entry.author && replaces(edit, entry),
        ),
      )
      const deletes = audit.filter((each) => !each.after && each.before!.token === token)
      const wanted = this.#of(token, 'insert', 'revive').length
      const isDouble = inserts.length > wanted + Math.min(undone.length, deletes.length)
      return isDouble ? [...faults, `applied twice: insert ${token}`] : faults
    }
    for (const field of FIELDS.filter((field) => before[field] !== after[field])) {
      const value = after[field]
      const wishes = this.#of(token, 'set', 'restore').filter((entry) => entry.value === value)
      const times = audit.filter(
        (each) => each.before && each.before[field] !== value && each.after?.[field] === value,
      ).length
      if (times > wishes.length) faults.push(`applied twice: set ${token} ${value}`)
      else if (!wishes.some((entry) => hasSeen(entry, before[field]))) {
        faults.push(`overwritten unseen: ${token} ${before[field]}`)
      }
    }
    return faults
  }
}

/** Within one briefcase the later save wins, and another writer's earlier wish may be saved later. */
function replaces(other: Entry, entry: Entry): boolean {
  if (other.author.briefcase !== entry.author.briefcase) return false
  const mayBeLater =
    other.at > entry.at || (other.author !== entry.author && (other.savedAt ?? Infinity) > entry.at)
  if (!mayBeLater) return false
  if (other.kind === 'withdraw') return true
  if (entry.kind === 'delete') return other.kind === 'revive' || other.kind === 'set'
  return other.kind === 'delete' || (other.kind === 'set' && other.field === entry.field)
}
