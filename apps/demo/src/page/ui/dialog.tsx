import { useId, useLayoutEffect, useRef, type ReactNode } from 'react'
import { createPortal } from 'react-dom'
import { Button } from './button.js'

interface DialogProps {
  readonly title: string
  readonly className?: string
  readonly onClose: () => void
  readonly footer?: ReactNode
  readonly children: ReactNode
}

/** A modal dialog, open for as long as it is rendered. */
export function Dialog({ title, className, onClose, footer, children }: DialogProps): ReactNode {
  const element = useRef<HTMLDialogElement>(null)
  const titleId = useId()
  useLayoutEffect(() => {
    const dialog = element.current!
    dialog.showModal()
    return () => dialog.close()
  }, [])

  return createPortal(
    <dialog
      ref={element}
      className={className}
      aria-labelledby={titleId}
      onCancel={(event) => event.target === element.current && onClose()}
    >
      <header>
        <h2 id={titleId}>{title}</h2>
        <Button icon="close" tone="quiet" label="Close" onClick={onClose} />
      </header>
      <div className="dialog-body">{children}</div>
      {footer && <footer>{footer}</footer>}
    </dialog>,
    document.body,
  )
}
