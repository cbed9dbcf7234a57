import type { ReactNode } from 'react'
import type { Sheet } from '../sheets/sheet.js'
import { Button } from '../ui/button.js'
import { ValueInput } from '../ui/value-input.js'
import {
  blankCondition,
  takesValue,
  templatesOf,
  type Condition,
  type Operator,
} from './conditions.js'

const words: Record<Operator, string> = {
  '=': 'is',
  '<>': 'is not',
  '<': 'is below',
  '<=': 'is at most',
  '>': 'is above',
  '>=': 'is at least',
  ilike: 'contains',
  'not ilike': 'does not contain',
  is: 'is empty',
  'is not': 'is not empty',
}

interface FilterEditorProps {
  readonly sheet: Sheet
  readonly conditions: readonly Condition[]
  readonly errors: readonly (string | undefined)[]
  readonly onChange: (conditions: readonly Condition[]) => void
}

/** Knows nothing about any table: fields, operators and choices all come from its templates. */
export function FilterEditor({
  sheet,
  conditions,
  errors,
  onChange,
}: FilterEditorProps): ReactNode {
  if (conditions.length === 0) return null
  const templates = templatesOf(sheet)
  return (
    <div className="filters">
      {conditions.map((condition, at) => {
        const { template, operator, text } = condition
        const replace = (next: Condition): void => onChange(conditions.with(at, next))
        return (
          <div key={at} className="filter" role="group" aria-label={`Condition ${at + 1}`}>
            <span className="muted">{at === 0 ? 'Where' : 'and'}</span>
            <select
              aria-label="Field"
              value={template.field}
              onChange={({ target }) => replace(blankCondition(templates[target.selectedIndex]!))}
            >
              {templates.map(({ field, label }) => (
                <option key={field} value={field}>
                  {label}
                </option>
              ))}
            </select>
            <select
              aria-label="Operator"
              value={operator}
              onChange={({ target }) =>
                replace({ ...condition, operator: template.operators[target.selectedIndex]! })
              }
            >
              {template.operators.map((each) => (
                <option key={each} value={each}>
                  {words[each]}
                </option>
              ))}
            </select>
            {takesValue(operator) && (
              <ValueInput
                aria-label="Value"
                aria-invalid={errors[at] !== undefined}
                template={template}
                value={text}
                onValue={(text) => replace({ ...condition, text })}
              />
            )}
            <Button
              icon="close"
              tone="quiet"
              label="Remove condition"
              onClick={() => onChange(conditions.toSpliced(at, 1))}
            />
            {errors[at] && <small role="alert">{errors[at]}</small>}
          </div>
        )
      })}
    </div>
  )
}
