import type { Value } from '@valise/protocol'
import { valueKey } from '@valise/protocol/internal'
import type { AnyDataTable } from '../data-table.js'
import type { Replacement } from '../editing/temporary-keys.js'
import type { TableCore } from '../table-core.js'
import { lastSaved } from './snapshot-table.js'
import type { TableSnapshot } from './table-snapshot.js'
import { readState, replacementsIn } from './table-state.js'

// Temporary keys that cannot stay as they are when another writer's save is put under a table.

/** New keys for the unsaved new rows whose temporary keys the other writer has used too. */
export function clashingKeys(table: AnyDataTable, snapshot: TableSnapshot): Replacement[] {
  const { core } = table
  const [position] = core.fields.autoIncrementPositions
  if (position === undefined) return []
  const field = core.fields.at(position)
  const used = new Set([
    ...snapshot.rows.map((row) => valueKey(field, (row.current ?? row.sent)?.[position] ?? null)),
    ...replacementsIn(snapshot).map(([, from]) => valueKey(field, from)),
  ])
  // A row that they drew a key for and then removed may have left details, which still hold it.
  const theirNext = readState(snapshot).nextTemporaryKey
  const ourNext = readState(lastSaved(table) ?? snapshot).nextTemporaryKey
  const clashes = (key: Value): boolean =>
    used.has(valueKey(field, key)) || (Number(key) <= ourNext && Number(key) > theirNext)
  core.temporaryKeys.skipTo(theirNext)
  return unsavedKeys(core, position).flatMap((key) =>
    key == null || !clashes(key)
      ? []
      : [...core.temporaryKeys.draw()].map(
          ([at, to]) => [core.fields.at(at).name, key, to] as const,
        ),
  )
}

/**
 * Takes back the keys that an unsaved reply drew for rows that it brought back. The reply is about
 * to be dropped, and details would go on pointing at a key that is nobody's, or another row's.
 */
export function keysFromUnsavedReplies(table: AnyDataTable): Replacement[] {
  const { core } = table
  const [position] = core.fields.autoIncrementPositions
  const saved = lastSaved(table)
  if (position === undefined || !saved) return []
  const kept = new Set([
    ...replacementsIn(saved).map(([, , to]) => to),
    ...unsavedKeys(core, position),
  ])
  return core.temporaryKeys.replacements
    .filter(([, from, to]) => Number(from) >= 0 && Number(to) < 0 && !kept.has(to))
    .map(([field, from, to]) => [field, to, from])
}

/** The keys that the user's unsaved edits and drafts drew. */
function unsavedKeys(core: TableCore, position: number): (Value | undefined)[] {
  const { name } = core.fields.at(position)
  return [
    ...core.log.edits.map(({ before, after }) =>
      after.original === null && (before.original !== null || !(before.current ?? before.sent))
        ? after.current?.[position]
        : undefined,
    ),
    ...[...core.drafts.values()].map((draft) => draft.values.get(name)),
  ]
}
