import type { DataTableRow } from '@valise/client'
import { useCallback, type ReactNode } from 'react'
import type { Order } from '../data/link-tables.js'
import type { Sales } from '../data/open-sales.js'
import { Button } from '../ui/button.js'
import { Dialog } from '../ui/dialog.js'
import { Busy, Problem } from '../ui/placeholders.js'
import { useLoaded } from '../ui/use-loaded.js'
import { orderAsHtml } from './order-as-html.js'

interface PrintDialogProps {
  readonly sales: Sales
  readonly order: DataTableRow<Order>
  readonly onClose: () => void
}

export default function PrintDialog({ sales, order, onClose }: PrintDialogProps): ReactNode {
  const { value: html, error } = useLoaded(
    useCallback(() => orderAsHtml(sales, order), [sales, order]),
  )
  return (
    <Dialog
      title="Print order"
      className="print"
      onClose={onClose}
      footer={
        <>
          <p className="muted">An XML packet through an XSLT stylesheet, made on this device.</p>
          <Button icon="print" tone="primary" disabled={!html} onClick={() => print()}>
            Print
          </Button>
        </>
      }
    >
      <Problem message={error} />
      {!html && !error && <Busy>Running the stylesheet…</Busy>}
      {/* The markup is all the stylesheet's own: `xsl:value-of` escapes every value. */}
      {html && <div className="paper" dangerouslySetInnerHTML={{ __html: html }} />}
    </Dialog>
  )
}
