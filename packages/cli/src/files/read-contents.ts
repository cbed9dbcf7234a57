import { stat } from 'node:fs/promises'
import type { Briefcase } from '@valise/briefcase'
import type { DaSchema } from '@valise/da-interop'
import { isDaSchema } from '@valise/da-interop/internal'
import { ValiseError } from '@valise/protocol'
import { schemaIn } from '../schema/schema-file.js'
import { inFile } from './file-errors.js'
import { formatShownBy } from './formats.js'
import type { BriefcaseFormat, PacketFormat, SchemaFormat } from './formats.js'
import { openBriefcase } from './open-briefcase.js'
import { readPacket, type Packet } from './packet.js'
import { readInput } from './read-input.js'

export type Contents =
  | { readonly kind: 'briefcase'; readonly format: BriefcaseFormat; readonly briefcase: Briefcase }
  | { readonly kind: 'packet'; readonly format: PacketFormat; readonly packet: Packet }
  | ({ readonly kind: 'schema'; readonly format: SchemaFormat } & DaSchema)

/** Reads a briefcase, a packet or a schema file, going by what it holds and not by its name. */
export async function readContents(path: string, encoding: string | undefined): Promise<Contents> {
  const asBriefcase = async (format: BriefcaseFormat): Promise<Contents> => {
    return { kind: 'briefcase', format, briefcase: await openBriefcase(path, { encoding }) }
  }
  if ((await stat(path).catch(() => undefined))?.isDirectory()) return asBriefcase('briefcase')

  const bytes = await readInput(path)
  const shown = formatShownBy(bytes)
  const format = shown === 'xml' && isDaSchema(bytes) ? 'daSchema' : shown
  switch (format) {
    case 'daBriefcase':
      return asBriefcase(format)
    case 'schema':
    case 'daSchema':
      return { kind: 'schema', format, ...(await schemaIn(path, bytes, encoding)) }
    case undefined: {
      const fault = bytes.length === 0 ? 'is empty' : 'is in a format that Valise does not know'
      const message = `"${path}" ${fault}. Give a briefcase, a Bin2, XML or JSON packet, or a schema file.`
      throw new ValiseError('invalid-file', message)
    }
    default: {
      const packet = await inFile(path, () => readPacket(format, bytes, encoding))
      return { kind: 'packet', format, packet }
    }
  }
}
