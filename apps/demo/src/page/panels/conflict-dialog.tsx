import type { DataTableRow } from '@valise/client'
import { useRow } from '@valise/react'
import { useState, type ReactNode } from 'react'
import { describeValue } from '../sheets/format-value.js'
import { storedField, type Sheet } from '../sheets/sheet.js'
import { Button } from '../ui/button.js'
import { Dialog } from '../ui/dialog.js'
import { Problem } from '../ui/placeholders.js'
import { useAction } from '../ui/use-action.js'

const sides = { mine: 'Yours', theirs: 'On the server' } as const
type Side = keyof typeof sides

interface ConflictDialogProps {
  readonly sheet: Sheet
  readonly row: DataTableRow
  readonly onClose: () => void
}

/** Lets someone pick, for each field that differs, their own value or the server's. */
export function ConflictDialog({ sheet, row, onClose }: ConflictDialogProps): ReactNode {
  const { values, original, changedFields, error } = useRow(row)
  const [picks, setPicks] = useState<Record<string, Side>>({})
  const action = useAction()

  const disputes = sheet.columns.flatMap((column) => {
    const field = storedField(column)
    const [was, mine, theirs] = [original?.[field], values[field], error?.serverValues?.[field]]
    if (!column.edit || mine === theirs) return []
    const pick = picks[field] ?? (changedFields.includes(field) ? 'mine' : 'theirs')
    return { column, field, was, mine, theirs, pick }
  })

  function resolve(): void {
    const chosen = disputes.map((dispute) => [dispute.field, dispute[dispute.pick]])
    row.resolveConflict(Object.fromEntries(chosen))
    onClose()
  }

  return (
    <Dialog
      title={`Conflict on ${sheet.noun.toLowerCase()} ${String(values.id)}`}
      onClose={onClose}
      footer={
        <>
          <Button onClick={onClose}>Decide later</Button>
          <Button tone="primary" onClick={() => action.run(resolve)}>
            Keep these values
          </Button>
        </>
      }
    >
      <p className="muted">
        This row changed on the server while you were editing it. Nothing has been overwritten.
        Choose what to keep, field by field.
      </p>
      <table className="conflict">
        <thead>
          <tr>
            <th>Field</th>
            <th>Was</th>
            <th>{sides.mine}</th>
            <th>{sides.theirs}</th>
          </tr>
        </thead>
        <tbody>
          {disputes.map(({ column, field, pick, ...versions }) => (
            <tr key={field}>
              <th scope="row">{column.label}</th>
              <td className="muted">{describeValue(sheet, column, versions.was)}</td>
              {(['mine', 'theirs'] as const).map((side) => (
                <td key={side}>
                  <label>
                    <input
                      type="radio"
                      name={field}
                      aria-label={`${column.label}, ${sides[side].toLowerCase()}: ${describeValue(sheet, column, versions[side])}`}
                      checked={pick === side}
                      onChange={() => setPicks({ ...picks, [field]: side })}
                    />
                    {describeValue(sheet, column, versions[side])}
                  </label>
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      <Problem message={action.error} />
    </Dialog>
  )
}
