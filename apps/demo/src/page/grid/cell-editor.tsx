import type { DataTableRow } from '@valise/client'
import { useRef, useState, type FocusEvent, type KeyboardEvent, type ReactNode } from 'react'
import { parseInput } from '../sheets/parse-input.js'
import { storedField, type Column, type Sheet } from '../sheets/sheet.js'
import { messageOf } from '../ui/message-of.js'
import { ValueInput } from '../ui/value-input.js'

interface CellEditorProps {
  readonly sheet: Sheet
  readonly row: DataTableRow
  readonly column: Column
  readonly typed: string | undefined
  /** Gets the number of columns to move on by, or nothing if the focus has gone elsewhere. */
  readonly onClose: (across?: number) => void
}

/** Edits one cell. If the table or a business rule refuses the value, it stays open and says why. */
export function CellEditor({ sheet, row, column, typed, onClose }: CellEditorProps): ReactNode {
  const [template] = useState(() => sheet.table.predicateEditorRowTemplates(column.field)[0]!)
  const [initial] = useState(String(row.get(storedField(column)) ?? ''))
  const takesKeys = template.input !== 'choice' && template.input !== 'date'
  const [text, setText] = useState((takesKeys && typed) || initial)
  const [refusal, setRefusal] = useState<string>()
  const isClosed = useRef(false)

  function close(across?: number): void {
    isClosed.current = true
    onClose(across)
  }

  function commit(text: string, across?: number): void {
    if (isClosed.current) return
    if (text === initial) return close(across)
    try {
      const value = parseInput(template, text)
      if (typeof column.edit === 'function') column.edit(row, value)
      else row.set(storedField(column), value)
      close(across)
    } catch (error) {
      setRefusal(messageOf(error))
    }
  }

  function onFocus({ target }: FocusEvent): void {
    if (target instanceof HTMLInputElement && text === initial && !typed) target.select()
    // Safari has no `showPicker`, and other browsers allow it only just after a click or a key.
    if (target instanceof HTMLSelectElement && navigator.userActivation.isActive)
      target.showPicker?.()
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.nativeEvent.isComposing) return
    if (event.key === 'Escape') close(0)
    else if (event.key === 'Enter') commit(text, 0)
    else if (event.key === 'Tab') commit(text, event.shiftKey ? -1 : 1)
    else return
    event.preventDefault()
  }

  return (
    <>
      <ValueInput
        template={template}
        value={text}
        onValue={(next) => {
          setText(next)
          if (template.input === 'choice') commit(next, 0)
        }}
        className="cell-editor"
        autoFocus
        aria-label={column.label}
        aria-invalid={refusal !== undefined}
        onFocus={onFocus}
        onBlur={() => commit(text)}
        onKeyDown={onKeyDown}
      />
      {refusal && (
        <p className="callout" role="alert">
          <span>{refusal}</span>
        </p>
      )}
    </>
  )
}
