import type { Briefcase } from '@valise/briefcase'

/** Makes each step of an exchange with the server durable before the next one starts. */
export interface Keeper {
  /**
   * Runs a step and saves what it did. If the save fails, `undo` takes the step back. A keeper that
   * shares its storage may run the step again on what another writer saved, so a step has to look
   * at the tables as they are each time.
   */
  commit(step: () => void, undo?: () => void): Promise<void>
}

/** Saves to a briefcase that has no other writer, or nowhere. The step runs before it returns. */
export function plainKeeper(briefcase?: Briefcase): Keeper {
  return {
    async commit(step, undo) {
      step()
      try {
        await briefcase?.writeBriefcase()
      } catch (error) {
        undo?.()
        throw error
      }
    },
  }
}
