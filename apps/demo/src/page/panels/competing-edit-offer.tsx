import type { DataTableRow } from '@valise/client'
import { useTableValue } from '@valise/react'
import { useState, type ReactNode } from 'react'
import { makeCompetingEdit } from '../data/competing-edit.js'
import type { Line } from '../data/link-tables.js'
import { offlineSwitch } from '../data/offline-switch.js'
import type { Sales } from '../data/open-sales.js'
import { useStore } from '../data/store.js'
import { useShown } from '../shell/shown-rows.js'
import { Button } from '../ui/button.js'
import { Problem } from '../ui/placeholders.js'
import { useAction } from '../ui/use-action.js'

export function CompetingEditOffer({ sales }: { sales: Sales }): ReactNode {
  const { show } = useShown()
  const { busy, error, run } = useAction()
  const [line, setLine] = useState<DataTableRow<Line>>()
  const isAwaited = useTableValue(sales.lines, () => line?.state === 'modified' && !line.error)
  const isOffline = useStore(offlineSwitch)

  async function compete(): Promise<void> {
    const line = await makeCompetingEdit(sales)
    setLine(line)
    show(line)
  }

  return (
    <footer className="panel-footer">
      <Problem message={error} />
      {isAwaited && isOffline ? (
        <>
          <p>
            Head office has now changed <strong>line {line?.get('id')}</strong> on the server, and
            so have you here.
          </p>
          <Button tone="primary" onClick={() => offlineSwitch.set(false)}>
            Reconnect to meet the conflict
          </Button>
        </>
      ) : (
        <>
          <p className="muted">What if head office edits the same row?</p>
          <Button icon="bolt" aria-busy={busy} onClick={() => busy || run(compete)}>
            Make a competing edit
          </Button>
        </>
      )}
    </footer>
  )
}
