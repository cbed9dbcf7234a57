import { useSyncStatus } from '@valise/react'
import { useState, type ReactNode } from 'react'
import type { Sales } from '../data/open-sales.js'
import { Button } from '../ui/button.js'
import { Problem } from '../ui/placeholders.js'

/** What stands in the way of syncing, other than being offline. */
export function Notices({ sales }: { sales: Sales }): ReactNode {
  const { state, error, saved } = useSyncStatus(sales.sync)
  const [isNews, setNews] = useState(sales.database.isReplacement)

  if (state === 'sign-in-needed') {
    return (
      <div className="notice" role="alert">
        <p>
          The server has started again with a new database. These rows belong to the earlier one, so
          their changes are not sent.
        </p>
        <Button onClick={() => location.reload()}>Open the new database</Button>
      </div>
    )
  }
  if (error && (state === 'failed' || !saved)) return <Problem message={error.message} />
  if (!isNews) return null
  return (
    <div className="notice">
      <p>
        The server has a new database, so you have a new briefcase. The earlier one is kept under
        Briefcase, with any changes.
      </p>
      <Button onClick={() => setNews(false)}>Dismiss</Button>
    </div>
  )
}
