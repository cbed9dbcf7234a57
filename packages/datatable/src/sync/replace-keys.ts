import { sameValue } from '@valise/protocol/internal'
import { change } from '../operation.js'
import { sameCells } from '../store/row-record.js'
import type { TableCore } from '../table-core.js'
import { KeyMap } from './key-map.js'
import { relationshipsOf, withSiblings } from './origin.js'

/** Points the pending and unposted foreign keys of the tables and their siblings at real keys. */
export function followReplacedKeys(cores: readonly TableCore[]): void {
  const family = withSiblings(cores)
  const keys = new KeyMap(relationshipsOf(family))
  if (family.some(({ store, drafts }) => store.pendingCount + drafts.size > 0)) {
    for (const core of family) keys.add(core, core.temporaryKeys.replacements)
  }
  change(family, () => {
    for (const core of family) {
      replaceKeys(core, keys)
      core.temporaryKeys.trim()
    }
  })
}

/** Rewrites the values that the user entered; what came from the server stays. */
export function replaceKeys(core: TableCore, keys: KeyMap): void {
  const present = keys.forTable(core)
  if (!present) return
  for (const record of core.store.pending()) {
    const { original, current } = record
    if (current === null) continue
    const next = current.map((value, at) =>
      original && sameValue(original[at], value) ? value : present(value, at),
    )
    if (sameCells(next, current)) continue
    // A row that the database refused for its temporary key deserves another try.
    const error = record.error?.code === 'constraint' ? undefined : record.error
    core.write(record.slot, { ...record, current: next, error })
  }
  for (const { values } of core.drafts.values()) {
    for (const [name, value] of values) values.set(name, present(value, core.fields.position(name)))
  }
}
