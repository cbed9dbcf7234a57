import type { DataTableRow } from '@valise/client'
import { useRow } from '@valise/react'
import { useState, type ReactNode } from 'react'
import type { Sheet } from '../sheets/sheet.js'
import { Button } from '../ui/button.js'
import { Problem } from '../ui/placeholders.js'
import { useAction } from '../ui/use-action.js'
import { ConflictDialog } from './conflict-dialog.js'

/** The ways on from a refused change, besides editing the row or undoing it. */
export function FailureActions({ sheet, row }: { sheet: Sheet; row: DataTableRow }): ReactNode {
  const { error, state } = useRow(row)
  const [isResolving, setResolving] = useState(false)
  const action = useAction()
  if (!error) return null

  const resolve = (choice: 'mine' | 'theirs') => () => action.run(() => row.resolveConflict(choice))
  const isFieldByField = error.serverValues !== undefined && state === 'modified'
  return (
    <>
      <Problem message={action.error} />
      <div className="change-actions">
        {isFieldByField ? (
          <Button tone="primary" onClick={() => setResolving(true)}>
            Resolve conflict…
          </Button>
        ) : error.code === 'conflict' ? (
          <>
            <Button onClick={resolve('mine')}>Keep my change</Button>
            <Button onClick={resolve('theirs')}>Take the server’s</Button>
          </>
        ) : (
          <Button onClick={resolve('mine')}>Send again</Button>
        )}
      </div>
      {isFieldByField && isResolving && (
        <ConflictDialog sheet={sheet} row={row} onClose={() => setResolving(false)} />
      )}
    </>
  )
}
