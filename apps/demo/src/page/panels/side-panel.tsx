import { useSyncStatus } from '@valise/react'
import { lazy, Suspense, useState, type ReactNode } from 'react'
import type { Sales } from '../data/open-sales.js'
import { Busy } from '../ui/placeholders.js'
import { Tabs } from '../ui/tabs.js'
import { ChangesPanel } from './changes-panel.js'
import { RulesPanel } from './rules-panel.js'

const WirePanel = lazy(() => import('./wire-panel.js'))

export function SidePanel({ sales }: { sales: Sales }): ReactNode {
  const [panel, setPanel] = useState<'Changes' | 'Rules' | 'Wire'>('Changes')
  const { pending } = useSyncStatus(sales.sync)
  const tabs = { Changes: pending || null, Rules: null, Wire: null }
  return (
    <aside className="card">
      <Tabs label="Panels" tabs={tabs} current={panel} onChange={setPanel} />
      <div className="panel" role="tabpanel" aria-label={panel}>
        <Suspense fallback={<Busy>Loading…</Busy>}>
          {panel === 'Changes' && <ChangesPanel sales={sales} />}
          {panel === 'Rules' && <RulesPanel sales={sales} />}
          {panel === 'Wire' && <WirePanel sales={sales} />}
        </Suspense>
      </div>
    </aside>
  )
}
