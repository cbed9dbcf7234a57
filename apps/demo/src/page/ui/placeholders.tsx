import type { ReactNode } from 'react'
import { Icon, type IconName } from './icon.js'

export function Empty({
  icon,
  title,
  children,
}: {
  icon: IconName
  title: string
  children?: ReactNode
}): ReactNode {
  return (
    <div className="empty">
      <Icon name={icon} />
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  )
}

export function Busy({ children }: { children: ReactNode }): ReactNode {
  return (
    <div className="empty" role="status">
      <span className="spinner" />
      <p>{children}</p>
    </div>
  )
}

/** Shows nothing unless there is a message. */
export function Problem({ message }: { message: string | undefined }): ReactNode {
  if (!message) return null
  return (
    <p className="problem" role="alert">
      <Icon name="alert" />
      <span>{message}</span>
    </p>
  )
}
