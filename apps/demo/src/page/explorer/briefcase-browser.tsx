import type { DataTable } from '@valise/client'
import { Fragment, useMemo, useState, type ReactNode } from 'react'
import { rowKey } from '../grid/row-key.js'
import { ChangeCard } from '../panels/change-card.js'
import { formatValue } from '../sheets/format-value.js'
import type { Sheet } from '../sheets/sheet.js'
import { Empty } from '../ui/placeholders.js'
import { SheetView } from '../views/sheet-view.js'
import type { Contents } from './briefcase-sources.js'

const SHOWN_CHANGES = 200

/** The tables, pending changes and properties of any briefcase, to read and not to edit. */
export function BriefcaseBrowser({
  contents: { tables, properties },
}: {
  contents: Contents
}): ReactNode {
  const sheets = useMemo(() => tables.map(sheetOf), [tables])
  const changes = sheets.flatMap((sheet) => sheet.table.changedRows.map((row) => ({ sheet, row })))
  const [page, setPage] = useState<Sheet | 'changes' | 'properties'>(sheets[0] ?? 'properties')

  const link = (to: typeof page, label: string, count: number): ReactNode => (
    <button
      key={typeof to === 'string' ? to : `table ${label}`}
      type="button"
      aria-current={page === to}
      onClick={() => setPage(to)}
    >
      <span className="text">{label}</span> <small>{formatValue('number', count)}</small>
    </button>
  )

  return (
    <div className="browser">
      <nav aria-label="Contents">
        <h3>Tables</h3>
        {sheets.map((sheet) => link(sheet, sheet.noun, sheet.table.rowCount))}
        <h3>Also inside</h3>
        {link('changes', 'Pending changes', changes.length)}
        {link('properties', 'Properties', properties.size)}
      </nav>
      {typeof page === 'object' && <SheetView key={page.noun} label={page.noun} sheet={page} />}
      {page === 'changes' && (
        <div className="panel-body">
          {changes.length === 0 && <Empty icon="check" title="No pending changes" />}
          <ul className="changes" aria-label="Pending changes">
            {changes.slice(0, SHOWN_CHANGES).map((change) => (
              <ChangeCard key={rowKey(change.row)} {...change} />
            ))}
          </ul>
          {changes.length > SHOWN_CHANGES && (
            <p className="muted">These are the first {SHOWN_CHANGES}.</p>
          )}
        </div>
      )}
      {page === 'properties' && (
        <div className="panel-body">
          {properties.size === 0 && <Empty icon="briefcase" title="No properties" />}
          <dl className="properties">
            {[...properties].map(([name, value]) => (
              <Fragment key={name}>
                <dt>{name}</dt>
                <dd>{value}</dd>
              </Fragment>
            ))}
          </dl>
        </div>
      )}
    </div>
  )
}

/** Each column is as wide as its name and its first values, within reason. */
function sheetOf(table: DataTable): Sheet {
  const sample = Array.from({ length: Math.min(table.rowCount, 50) }, (_, at) =>
    table.rowAtIndex(at),
  )
  const columns = table.fields.map(({ name }) => {
    const lengths = sample.map((row) => formatValue(undefined, row.get(name)).length)
    return {
      field: name,
      label: name,
      width: Math.min(Math.max(name.length, ...lengths), 36) * 8 + 40,
    }
  })
  return { table, noun: table.name, columns }
}
