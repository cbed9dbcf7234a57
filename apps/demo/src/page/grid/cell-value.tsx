import type { Value } from '@valise/client'
import { useState, type ReactNode } from 'react'
import { formatValue } from '../sheets/format-value.js'
import type { Column } from '../sheets/sheet.js'

/** From this length on, text may be cut short, and gets a tooltip. */
const LONG = 32

export function CellValue({
  kind,
  value,
}: {
  kind: Column['kind']
  value: Value | undefined
}): ReactNode {
  const text = formatValue(kind, value)
  if (kind === 'key') return <Key value={Number(value)} />
  if (kind === 'tag')
    return (
      <span className="tag" data-tag={text}>
        {text}
      </span>
    )
  return (
    <span className="text" title={text.length > LONG ? text : undefined}>
      {text}
    </span>
  )
}

/** A negative key is temporary. One that turns real while on screen stands out for a while. */
export function Key({ value }: { value: number }): ReactNode {
  const [first] = useState(value)
  const text = formatValue('key', value)
  if (value >= 0) return <span className={first < 0 ? 'key key-fresh' : 'key'}>{text}</span>
  return (
    <span
      className="key key-temporary"
      title="A temporary key, until the database gives a real one"
    >
      {text} <small>temp</small>
    </span>
  )
}
