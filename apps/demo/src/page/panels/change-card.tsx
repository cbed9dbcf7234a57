import type { DataTableRow } from '@valise/client'
import { useRow } from '@valise/react'
import { Fragment, type ReactNode } from 'react'
import { explainError } from '../sheets/explain-error.js'
import { describeValue, formatValue } from '../sheets/format-value.js'
import { storedField, type Sheet } from '../sheets/sheet.js'
import { Button } from '../ui/button.js'
import { Icon } from '../ui/icon.js'
import { Problem } from '../ui/placeholders.js'

const verbs: Record<string, string> = { added: 'New', modified: 'Edited', deleted: 'Deleted' }

interface ChangeCardProps {
  readonly sheet: Sheet
  readonly row: DataTableRow
  readonly onShow?: () => void
  readonly onUndo?: () => void
  readonly children?: ReactNode
}

/** One pending change, with its old and new values and why the server refused it, if it did. */
export function ChangeCard({ sheet, row, onShow, onUndo, children }: ChangeCardProps): ReactNode {
  const { table, noun, titleField, columns } = sheet
  const { values, original, changedFields, state, error } = useRow(row)
  const key = table.keyFields.map(({ name }) => formatValue('key', values[name])).join(', ')
  const name = `${noun} ${key}`

  const fields = state === 'deleted' ? Object.keys(original ?? {}) : changedFields
  const differences = columns.filter(
    (column) =>
      !(state === 'added' && column.field === 'id') && fields.includes(storedField(column)),
  )

  return (
    <li className="change" aria-label={name} data-state={error ? 'refused' : state}>
      <header>
        <span className="tag" data-tag={verbs[state]}>
          {verbs[state]}
        </span>
        {onShow && state !== 'deleted' ? (
          <button type="button" className="link" title="Show in the grid" onClick={onShow}>
            {name}
          </button>
        ) : (
          <strong>{name}</strong>
        )}
        <span className="muted text">
          {titleField && state === 'modified' && formatValue(undefined, values[titleField])}
        </span>
        {onUndo && <Button icon="undo" tone="quiet" label={`Undo ${name}`} onClick={onUndo} />}
      </header>
      <dl>
        {differences.map((column) => (
          <Fragment key={column.field}>
            <dt>{column.label}</dt>
            <dd>
              {state !== 'added' && (
                <del>{describeValue(sheet, column, original?.[storedField(column)])}</del>
              )}
              {state === 'modified' && <Icon name="arrow" />}
              {state !== 'deleted' && (
                <ins>{describeValue(sheet, column, values[storedField(column)])}</ins>
              )}
            </dd>
          </Fragment>
        ))}
      </dl>
      <Problem message={error && explainError(error)} />
      {children}
    </li>
  )
}
