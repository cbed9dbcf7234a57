import type { KeyboardEvent, ReactNode } from 'react'

interface TabsProps<Name extends string> {
  readonly label: string
  readonly className?: string
  /** Each tab's name, with what to show beside it. */
  readonly tabs: Readonly<Record<Name, ReactNode>>
  readonly current: Name
  readonly onChange: (name: Name) => void
}

export function Tabs<Name extends string>({
  label,
  className = 'tabs',
  tabs,
  current,
  onChange,
}: TabsProps<Name>): ReactNode {
  const names = Object.keys(tabs) as Name[]

  function onKeyDown({ key, currentTarget }: KeyboardEvent): void {
    if (key !== 'ArrowLeft' && key !== 'ArrowRight') return
    const at =
      (names.indexOf(current) + (key === 'ArrowLeft' ? names.length - 1 : 1)) % names.length
    currentTarget.querySelectorAll('button')[at]?.focus()
    onChange(names[at]!)
  }

  return (
    <div className={className} role="tablist" aria-label={label} onKeyDown={onKeyDown}>
      {names.map((name) => (
        <button
          key={name}
          type="button"
          role="tab"
          aria-selected={name === current}
          tabIndex={name === current ? 0 : -1}
          onClick={() => onChange(name)}
        >
          {name} {tabs[name] && <small>{tabs[name]}</small>}
        </button>
      ))}
    </div>
  )
}
