import { useSyncStatus, useTableValue } from '@valise/react'
import type { ReactNode } from 'react'
import type { Sales } from '../data/open-sales.js'
import { Button } from '../ui/button.js'
import { Problem } from '../ui/placeholders.js'
import { useAction } from '../ui/use-action.js'
import { SheetView } from './sheet-view.js'

/** Every order line, with a button that has the server make up enough history for 100,000. */
export function LinesView({ sales }: { sales: Sales }): ReactNode {
  const { lines, sync, headOffice } = sales
  const isLarge = useTableValue(lines, () => lines.rowCount >= 100_000)
  const isOffline = useSyncStatus(sync).state === 'offline'
  const { busy, error, run } = useAction()

  async function grow(): Promise<void> {
    await headOffice.executeCommand('add_history')
    await sync.syncNow()
  }

  return (
    <>
      <Problem message={error} />
      <SheetView
        label="Order lines"
        sheet={sales.sheets.lines}
        actions={() =>
          !isLarge && (
            <Button
              icon="bolt"
              disabled={isOffline}
              aria-busy={busy}
              title={isOffline ? 'Needs the server' : undefined}
              onClick={() => busy || run(grow)}
            >
              {busy ? 'Making up history…' : 'Grow to 100,000 rows'}
            </Button>
          )
        }
      />
    </>
  )
}
