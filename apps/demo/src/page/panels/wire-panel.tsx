import { useCallback, useState, type ReactNode } from 'react'
import type { Statement } from '../../statement.js'
import type { Sales } from '../data/open-sales.js'
import { useStore } from '../data/store.js'
import type { Packet } from '../data/wire-tap.js'
import { counted } from '../sheets/format-value.js'
import { Code } from '../ui/code.js'
import { Busy, Empty, Problem } from '../ui/placeholders.js'
import { Tabs } from '../ui/tabs.js'
import { useLoaded } from '../ui/use-loaded.js'
import { inEveryFormat, type Format } from './packet-formats.js'

export default function WirePanel({ sales }: { sales: Sales }): ReactNode {
  const packet = useStore(sales.lastPacket)
  return (
    <div className="panel-body">
      {packet ? (
        <>
          <LastPacket packet={packet} />
          <Statements statements={packet.statements} />
        </>
      ) : (
        <Empty icon="wire" title="Nothing sent yet">
          Edit a cell while online to see the packet that carries it, and the SQL that it becomes.
        </Empty>
      )}
    </div>
  )
}

function LastPacket({ packet }: { packet: Packet }): ReactNode {
  const [format, setFormat] = useState<Format>('Bin2')
  const { value: formats, error } = useLoaded(
    useCallback(() => inEveryFormat(packet.bytes), [packet]),
  )
  if (!formats) return error ? <Problem message={error} /> : <Busy>Reading the packet…</Busy>

  const size = (name: Format): string => counted(formats[name].size, 'byte')
  return (
    <section className="wire">
      <h3>
        The last packet <code className="muted">POST /updates</code>
      </h3>
      <Tabs
        label="Format"
        className="segments"
        tabs={{ Bin2: size('Bin2'), XML: size('XML'), JSON: size('JSON') }}
        current={format}
        onChange={setFormat}
      />
      <Code label="Packet" text={formats[format].text} plain={format !== 'XML'} />
    </section>
  )
}

function Statements({ statements }: Pick<Packet, 'statements'>): ReactNode {
  return (
    <section className="statements" aria-label="SQL">
      <h3>The SQL that it became</h3>
      {!statements && <Problem message="The server could not be asked." />}
      {statements?.length === 0 && <p className="muted">None: the changes were refused first.</p>}
      {statements?.map((statement, at) => (
        <Code key={at} text={layOut(statement)} />
      ))}
    </section>
  )
}

function layOut({ sql, parameters }: Statement): string {
  const clauses = sql
    .replace(/\s+(set|values|where|returning)\b/gi, '\n$1')
    .replaceAll(' and ', '\n  and ')
  const bound = Object.entries(parameters).map(([name, value]) => `\n-- :${name} = ${value}`)
  return clauses + bound.join('')
}
