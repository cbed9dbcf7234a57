import { damaged, wrongChecksum } from '../../briefcase-errors.js'
import { toUtf8 } from '../../format/bytes.js'
import { checksum } from '../../format/checksum.js'
import type { Records } from './record-store.js'

/** What a database holds. Each save replaces it in the same transaction as the tables' records. */
export interface Contents {
  readonly properties: readonly (readonly [string, string])[]
  readonly tables: readonly TableEntry[]
}

export interface TableEntry {
  readonly name: string
  /** The table's base, as a Bin2 packet. */
  readonly rows: Part
  readonly overlay: Part
}

/** A record of bytes. It never changes under its key. */
export interface Part {
  readonly key: string
  readonly checksum: string
}

const KEY = 'contents'
const EMPTY = '{"properties":[],"tables":[]}'

/** The JSON of the stored `Contents`. */
export async function readContents(
  place: string,
  records: Records<'readonly'> | Records<'readwrite'>,
): Promise<string> {
  const record: unknown = await records.get(KEY)
  if (record === undefined) {
    if ((await records.count()) === 0) return EMPTY
    throw damaged(place, 'its list of tables is missing')
  }
  const { json, checksum: sum } = Object(record) as { json?: unknown; checksum?: unknown }
  if (typeof json === 'string' && checksum(toUtf8(json)) === sum) return json
  throw wrongChecksum(place)
}

export function writeContents(records: Records<'readwrite'>, json: string): Promise<unknown> {
  return records.put({ json, checksum: checksum(toUtf8(json)) }, KEY)
}

/** A part's bytes, or nothing if the record is gone. Throws if it is damaged. */
export async function readPart(
  place: string,
  records: Records<'readonly'> | Records<'readwrite'>,
  part: Part,
): Promise<Uint8Array | undefined> {
  const bytes: unknown = await records.get(part.key)
  if (bytes === undefined) return undefined
  if (bytes instanceof Uint8Array && checksum(bytes) === part.checksum) return bytes
  throw wrongChecksum(place)
}
