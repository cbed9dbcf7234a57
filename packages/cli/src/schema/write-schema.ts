import { writeDaSchema } from '@valise/da-interop'
import { formatNamedBy } from '../files/formats.js'
import { writeOutput } from '../files/write-output.js'
import type { Terminal } from '../terminal/terminal.js'
import { findSchema, type SchemaSource } from './find-schema.js'
import { rowTypes } from './row-types.js'

export interface SchemaFlags extends SchemaSource {
  readonly out?: string
  readonly format?: 'json' | 'daSchema'
}

export async function writeSchema(flags: SchemaFlags, terminal: Terminal): Promise<void> {
  const schema = await findSchema(flags, terminal)
  const isXml = (flags.format ?? formatNamedBy(flags.out ?? '')) === 'daSchema'
  const text = isXml ? writeDaSchema(schema) : `${JSON.stringify(schema, null, 2)}\n`
  await deliver(text, flags, terminal)
}

export async function writeRowTypes(flags: SchemaFlags, terminal: Terminal): Promise<void> {
  await deliver(rowTypes(await findSchema(flags, terminal)), flags, terminal)
}

async function deliver(text: string, { out }: SchemaFlags, terminal: Terminal): Promise<void> {
  if (out === undefined) return terminal.printFile(text)
  await writeOutput(out, text)
  terminal.note(`Wrote ${out}.`)
}
