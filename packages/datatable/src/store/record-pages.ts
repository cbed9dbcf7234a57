import type { RowSnapshot } from '../snapshot/table-snapshot.js'

const PAGE_BITS = 7
const PAGE_SIZE = 1 << PAGE_BITS

/** Records by slot. Finding one takes no hashing, and listing them no sorting. */
export class RecordPages {
  readonly #pages: ((RowSnapshot | undefined)[] | undefined)[] = []

  get(slot: number): RowSnapshot | undefined {
    const page = slot >>> PAGE_BITS
    return page < this.#pages.length ? this.#pages[page]?.[slot % PAGE_SIZE] : undefined
  }

  set(slot: number, record: RowSnapshot | undefined): void {
    const page = slot >>> PAGE_BITS
    while (this.#pages.length <= page) this.#pages.push(undefined)
    ;(this.#pages[page] ??= new Array(PAGE_SIZE))[slot % PAGE_SIZE] = record
  }

  /** By rising slot. */
  list(include?: (record: RowSnapshot) => boolean): RowSnapshot[] {
    const records: RowSnapshot[] = []
    for (const page of this.#pages) {
      for (let at = 0; page && at < PAGE_SIZE; at++) {
        const record = page[at]
        if (record && (!include || include(record))) records.push(record)
      }
    }
    return records
  }
}
