import type { PredicateTemplate } from '@valise/datatable'
import type { HTMLAttributes, ReactNode } from 'react'

interface ValueInputProps extends HTMLAttributes<HTMLElement> {
  readonly template: PredicateTemplate
  readonly value: string
  readonly onValue: (text: string) => void
}

const keyboards = { integer: 'numeric', number: 'decimal' } as const

/** The control that a field's template asks for. `parseInput` turns its text into a value. */
export function ValueInput({ template, onValue, ...rest }: ValueInputProps): ReactNode {
  const { input, choices = [] } = template
  if (input === 'choice') {
    return (
      <select {...rest} onChange={({ target }) => onValue(target.value)}>
        {rest.value === '' && <option value="">Choose…</option>}
        {choices.map(({ value, label }) => (
          <option key={String(value)} value={String(value)}>
            {label}
          </option>
        ))}
      </select>
    )
  }
  return (
    <input
      {...rest}
      type={input === 'date' ? 'date' : 'text'}
      inputMode={input === 'integer' || input === 'number' ? keyboards[input] : undefined}
      autoComplete="off"
      onChange={({ target }) => onValue(target.value)}
    />
  )
}
