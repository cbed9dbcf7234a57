import type { ReactNode } from 'react'
import { Button } from '../ui/button.js'

const KEY = 'valise-demo.theme'

/** Until someone chooses, the page follows the system. */
export function applyTheme(): void {
  document.documentElement.style.colorScheme = localStorage.getItem(KEY) ?? ''
}

function switchTheme(): void {
  const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light'
  localStorage.setItem(KEY, (localStorage.getItem(KEY) ?? system) === 'dark' ? 'light' : 'dark')
  applyTheme()
}

export function ThemeButton(): ReactNode {
  return (
    <Button icon="theme" tone="quiet" label="Switch between light and dark" onClick={switchTheme} />
  )
}
