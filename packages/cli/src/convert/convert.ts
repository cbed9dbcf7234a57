import type { DataTable } from '@valise/datatable'
import { ValiseError, type Delta } from '@valise/protocol'
import { formatNamedBy, type PacketFormat } from '../files/formats.js'
import { openBriefcase, tablesOf } from '../files/open-briefcase.js'
import { datasetsOf, isDelta, readPacket, writePacket, type Packet } from '../files/packet.js'
import { readContents, type Contents } from '../files/read-contents.js'
import { writeOutput } from '../files/write-output.js'
import { counted } from '../terminal/counted.js'
import type { Terminal } from '../terminal/terminal.js'
import { packetOfTables, whatPacketsLack } from './packet-of-tables.js'
import { saysTheSame } from './says-the-same.js'
import { tablesOfPacket } from './tables-of-packet.js'

export interface ConvertFlags {
  readonly encoding?: string
  readonly force?: boolean
}

type Data = Exclude<Contents, { kind: 'schema' }>

interface Outcome {
  readonly rows: number
  readonly changes: number
  readonly warnings: readonly string[]
}

export async function convert(
  input: string,
  output: string,
  flags: ConvertFlags,
  terminal: Terminal,
): Promise<void> {
  const format = formatNamedBy(output)
  const data = await terminal.during('Reading', () => readContents(input, flags.encoding))
  if (data.kind === 'schema') {
    const message = `"${input}" is a schema, not data. Convert it with valise schema --schema <in> --out <out>.`
    throw new ValiseError('invalid-option', message)
  }
  if (format === undefined || format === 'daSchema') {
    const message = `"${output}" has to end in .bin2, .xml, .json, .daBriefcase or .briefcase.`
    throw new ValiseError('invalid-option', message)
  }
  const { rows, changes, warnings } = await terminal.during('Writing', () =>
    format === 'briefcase' || format === 'daBriefcase'
      ? toBriefcase(data, output, flags)
      : toPacket(data, output, format, flags),
  )
  for (const warning of warnings) terminal.warn(warning)
  terminal.print(`Wrote ${output}: ${counted(rows, 'row')}, ${counted(changes, 'change')}.`)
}

async function toBriefcase(data: Data, path: string, { encoding }: ConvertFlags): Promise<Outcome> {
  const tables =
    data.kind === 'packet' ? tablesOfPacket(data.packet) : await tablesOf(data.briefcase)
  const target = await openBriefcase(path, { encoding, create: true })
  const unsent = (await tablesOf(target)).find(({ hasChanges }) => hasChanges)
  if (unsent) {
    const message = `"${path}" has pending changes in table "${unsent.name}", so it was left as it is. Push them first, or write to another name.`
    throw new ValiseError('would-lose-data', message)
  }
  // The save is refused if anyone has written to the briefcase since that check.
  for (const name of target.tableNames) target.removeTable(name)
  target.addTables(tables)
  target.properties.clear()
  for (const [name, value] of data.kind === 'packet' ? [] : data.briefcase.properties) {
    target.properties.set(name, value)
  }
  await target.writeBriefcase()

  const changes = sum(tables, ({ changedRows }: DataTable) => changedRows.length)
  const twice = 'Both briefcases now hold the pending changes. Push only one of them.'
  const warnings = data.kind === 'briefcase' && changes > 0 ? [twice] : []
  return { rows: sum(tables, ({ rowCount }) => rowCount), changes, warnings }
}

async function toPacket(
  data: Data,
  path: string,
  format: PacketFormat,
  { force = false }: ConvertFlags,
): Promise<Outcome> {
  const tables = data.kind === 'packet' ? [] : await tablesOf(data.briefcase)
  const warnings =
    data.kind === 'packet' ? [] : whatPacketsLack(tables, data.briefcase.properties, force)
  const packet = data.kind === 'packet' ? data.packet : packetOfTables(tables)
  const bytes = await writePacket(format, packet)
  warnings.push(...(await untypedDeltas(packet, format)))
  await writeOutput(path, bytes)
  return {
    rows: sum(datasetsOf(packet), ({ rowCount }) => rowCount),
    changes: sum(packet.filter(isDelta), ({ changes }) => changes.length),
    warnings,
  }
}

/** A delta with no dataset beside it has only the types that its format can list. */
async function untypedDeltas(packet: Packet, format: PacketFormat): Promise<string[]> {
  const described = new Set(datasetsOf(packet).map(({ name }) => name))
  const lone = packet.filter(isDelta).filter(({ name }) => !described.has(name))
  const copies = (await readPacket(format, await writePacket(format, lone))).filter(isDelta)
  return lone
    .filter((delta, at) => !saysTheSame(delta, copies[at]!) || isRetyped(delta, copies[at]!))
    .map(
      ({ name }) =>
        `This format cannot name the exact types of delta "${name}". Some values read back in another form, such as text or a time with no zone, unless the reader has the table's fields.`,
    )
}

function isRetyped(delta: Delta, copy: Delta): boolean {
  const types = new Map(delta.fields.map(({ name, dataType }) => [name, dataType]))
  return copy.fields.some(({ name, dataType }) => dataType !== types.get(name))
}

function sum<Item>(items: readonly Item[], count: (item: Item) => number): number {
  return items.reduce((total, item) => total + count(item), 0)
}
