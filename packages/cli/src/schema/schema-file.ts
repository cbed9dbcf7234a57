import { readDaSchema, type DaSchema } from '@valise/da-interop'
import { parseSchema } from '@valise/protocol'
import { inFile } from '../files/file-errors.js'
import { formatShownBy } from '../files/formats.js'
import { jsonOf } from '../files/read-input.js'

/** Reads the bytes of a JSON or `.daSchema` file, whatever its name. */
export function schemaIn(path: string, bytes: Buffer, encoding?: string): Promise<DaSchema> {
  return inFile(path, () =>
    formatShownBy(bytes) === 'xml'
      ? readDaSchema(bytes, { encoding })
      : { schema: parseSchema(jsonOf(bytes, encoding)), unsupported: [] },
  )
}
