import type { ReactNode } from 'react'
import { Button } from '../ui/button.js'
import logo from '../ui/logo.svg'
import { messageOf } from '../ui/message-of.js'
import { Busy } from '../ui/placeholders.js'

export function Loading(): ReactNode {
  return (
    <main className="splash">
      <img src={logo} alt="" />
      <Busy>Opening your briefcase…</Busy>
    </main>
  )
}

export function LoadFailure({ error }: { error: unknown }): ReactNode {
  return (
    <main className="splash">
      <img src={logo} alt="" />
      <h1>The briefcase could not be opened</h1>
      <p role="alert">{messageOf(error)}</p>
      <p className="muted">Each account needs the server once, to fill its briefcase.</p>
      <Button tone="primary" onClick={() => location.reload()}>
        Try again
      </Button>
    </main>
  )
}
