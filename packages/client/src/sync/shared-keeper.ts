import type { Briefcase } from '@valise/briefcase'
import type { DataTable } from '@valise/datatable'
import { isSaved } from '@valise/datatable/internal'
import { ValiseError } from '@valise/protocol'
import type { Keeper } from '../apply/keeper.js'

/** Saves to a briefcase that other tabs save to as well, always on top of what they saved. */
export class SharedKeeper implements Keeper {
  readonly #briefcase: Briefcase
  readonly #tables: readonly DataTable[]
  #queue: Promise<unknown> = Promise.resolve()
  /**
   * Steps that ran and are not saved. Catching up puts another writer's tables in place of ours one
   * by one, so without running them again a batch could end up answered in some tables only.
   */
  #unsaved: (() => void)[] = []

  #hasWritten = false

  constructor(briefcase: Briefcase, tables: readonly DataTable[]) {
    this.#briefcase = briefcase
    this.#tables = tables
  }

  commit(step?: () => void, undo?: () => void): Promise<void> {
    const done = this.#queue.then(() => this.#commit(step, undo))
    this.#queue = done.catch(() => {})
    return done
  }

  async #commit(step: (() => void) | undefined, undo: (() => void) | undefined): Promise<void> {
    for (;;) {
      if (await this.#briefcase.catchUp()) for (const again of this.#unsaved) again()
      step?.()
      if (step && !undo) {
        this.#unsaved.push(step)
        step = undefined
      }
      try {
        // A save with nothing new in it would only wake the other tabs.
        if (!this.#hasWritten || !this.#tables.every(isSaved))
          await this.#briefcase.writeBriefcase()
        this.#hasWritten = true
        this.#unsaved = []
        return
      } catch (error) {
        undo?.()
        if (!(error instanceof ValiseError && error.code === 'stale-briefcase')) throw error
      }
    }
  }
}
