import type { ReactNode } from 'react'
import { counted } from '../sheets/format-value.js'
import { Icon } from '../ui/icon.js'
import type { RowPlace } from './grid-row.js'
import type { Groups } from './use-groups.js'

interface GroupRowProps extends RowPlace {
  readonly label: string
  readonly groups: Groups
}

export function GroupRow({
  label,
  groups,
  index,
  top,
  cellId,
  onSelect,
}: GroupRowProps): ReactNode {
  return (
    <div className="grid-row grid-group" role="row" aria-rowindex={index + 2} style={{ top }}>
      <div
        role="gridcell"
        id={cellId}
        aria-expanded={groups.isOpen(label)}
        aria-selected={cellId !== undefined}
        onClick={() => {
          onSelect(label)
          groups.toggle(label)
        }}
      >
        <span className="group-label">
          <Icon name="chevron" />
          <strong>{label}</strong>
          <span className="muted">{counted(groups.sizeOf(label), 'row')}</span>
        </span>
      </div>
    </div>
  )
}
