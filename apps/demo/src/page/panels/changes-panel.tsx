import { useTableValue } from '@valise/react'
import type { ReactNode } from 'react'
import type { Sales } from '../data/open-sales.js'
import { useStore } from '../data/store.js'
import { undoChange } from '../data/undo-change.js'
import { rowKey } from '../grid/row-key.js'
import { formatValue } from '../sheets/format-value.js'
import { useShown } from '../shell/shown-rows.js'
import { Icon } from '../ui/icon.js'
import { Empty } from '../ui/placeholders.js'
import { ChangeCard } from './change-card.js'
import { CompetingEditOffer } from './competing-edit-offer.js'
import { FailureActions } from './failure-actions.js'

export function ChangesPanel({ sales }: { sales: Sales }): ReactNode {
  const sheets = Object.values(sales.sheets)
  const changed = useTableValue(sales.sync.tables, () =>
    sheets.map(({ table }) => table.changedRows),
  )
  const { show } = useShown()
  return (
    <>
      <div className="panel-body">
        {changed.every((rows) => rows.length === 0) && (
          <Empty icon="check" title="No pending changes">
            Whatever you edit while offline waits here, with its old and new values.
          </Empty>
        )}
        <ul className="changes" aria-label="Pending changes">
          {sheets.flatMap((sheet, at) =>
            changed[at]!.map((row) => (
              <ChangeCard
                key={rowKey(row)}
                sheet={sheet}
                row={row}
                onShow={() => show(row)}
                onUndo={() => undoChange(sales, row)}
              >
                <FailureActions sheet={sheet} row={row} />
              </ChangeCard>
            )),
          )}
        </ul>
        <NewKeys sales={sales} />
      </div>
      <CompetingEditOffer sales={sales} />
    </>
  )
}

function NewKeys({ sales }: { sales: Sales }): ReactNode {
  const keys = useStore(sales.newKeys)
  if (keys.length === 0) return null
  return (
    <section className="new-keys" aria-label="Real keys">
      <h3>Real keys from the database</h3>
      <ul>
        {keys.map(({ noun, temporary, real }) => (
          <li key={noun + real}>
            <span>{noun}</span>
            <span className="key key-temporary">{formatValue('key', temporary)}</span>
            <Icon name="arrow" />
            <ins>{real}</ins>
          </li>
        ))}
      </ul>
    </section>
  )
}
