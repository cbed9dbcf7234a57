import { useSyncStatus } from '@valise/react'
import type { ReactNode } from 'react'
import { offlineSwitch } from '../data/offline-switch.js'
import type { Sales } from '../data/open-sales.js'
import { addOrder } from '../data/order-edits.js'
import { useStore } from '../data/store.js'
import { Icon } from '../ui/icon.js'
import { useShown } from './shown-rows.js'

/** The idea in a sentence, and in three steps that follow what the visitor does. */
export function Guide({ sales }: { sales: Sales }): ReactNode {
  const { pending } = useSyncStatus(sales.sync)
  const isOffline = useStore(offlineSwitch)
  const { show } = useShown()
  const next = !isOffline ? 0 : pending === 0 ? 1 : 2

  const steps = [
    {
      title: 'Go offline',
      text: 'The tables stay, even through a reload.',
      act: () => offlineSwitch.set(true),
    },
    {
      title: 'Take an order',
      text: 'Or edit any cell. It all waits on this device.',
      act: () => show(addOrder(sales)),
    },
    {
      title: 'Reconnect',
      text: 'Changes apply once, and keys turn real.',
      act: () => offlineSwitch.set(false),
    },
  ]
  return (
    <section className="guide" aria-label="Try it">
      <h2>
        PostgreSQL tables <span>that keep working offline.</span>
      </h2>
      <ol>
        {steps.map(({ title, text, act }, at) => (
          <li key={title}>
            <button type="button" aria-current={at === next ? 'step' : undefined} onClick={act}>
              <span className="step-number">{at < next ? <Icon name="check" /> : at + 1}</span>
              <strong>{title}</strong>
              <span className="step-text">{text}</span>
            </button>
          </li>
        ))}
      </ol>
    </section>
  )
}
