import { lazy, Suspense, useState, type ReactNode } from 'react'
import { accounts } from '../../accounts.js'
import type { Sales } from '../data/open-sales.js'
import { Button } from '../ui/button.js'
import logo from '../ui/logo.svg'
import { ConnectionSwitch, StatusBadge } from './connection.js'
import { ThemeButton } from './theme-button.js'

const ExplorerDialog = lazy(() => import('../explorer/explorer-dialog.js'))

export function TopBar({ sales }: { sales: Sales }): ReactNode {
  const [isExploring, setExploring] = useState(false)
  return (
    <header className="top-bar">
      <h1>
        <img src={logo} alt="" /> Valise <span className="muted">Field sales</span>
      </h1>
      <div className="top-bar-tools">
        <select
          aria-label="Account"
          value={sales.account}
          onChange={({ target }) => location.assign(`?account=${target.value}`)}
        >
          {Object.entries(accounts).map(([account, label]) => (
            <option key={account} value={account}>
              {label}
            </option>
          ))}
        </select>
        <Button icon="briefcase" tone="quiet" onClick={() => setExploring(true)}>
          Briefcase
        </Button>
        <Button
          icon="window"
          tone="quiet"
          label="Open a second window"
          onClick={() => open(location.href, '_blank', 'noopener,width=1100,height=800')}
        />
        <ThemeButton />
      </div>
      <div className="top-bar-connection">
        <StatusBadge sync={sales.sync} />
        <ConnectionSwitch />
      </div>
      <Suspense>
        {isExploring && <ExplorerDialog sales={sales} onClose={() => setExploring(false)} />}
      </Suspense>
    </header>
  )
}
