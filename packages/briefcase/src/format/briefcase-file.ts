import { ValiseError, type Dataset } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'
import { EmbeddedBin2Streamer, NarrowText } from '@valise/streamer-bin2/internal'
import { damaged } from '../briefcase-errors.js'
import { fromUtf8 } from './bytes.js'
import { seal } from './checksum.js'
import { CHECKSUM_POSITION, readHeader, writeHeader } from './file-header.js'
import { foldOriginals } from './footing.js'
import { pendingDelta } from './pending-delta.js'
import { replayDelta } from './replay-delta.js'
import { recoverTable, storeTable, type StoredTable } from './stored-table.js'
import { streamerLimits } from './streamer-limits.js'

/** All that a single-file briefcase holds. */
export interface FileContents {
  readonly properties: ReadonlyMap<string, string>
  /** By name. To be written, each must have the footing that `foldOriginals` gives. */
  readonly tables: ReadonlyMap<string, StoredTable>
}

const overlayProperty = (index: number): string => `valise.table.${index}`

/** The same contents always give the same bytes. */
export async function writeBriefcaseFile(contents: FileContents): Promise<Uint8Array> {
  const tables = [...contents.tables.values()]
  const header = writeHeader([
    ...contents.properties,
    ...tables.map((table, index): [string, Uint8Array] => [overlayProperty(index), table.overlay]),
  ])
  const streamer = new EmbeddedBin2Streamer(header.length, streamerLimits)
  streamer.initializeWrite()
  for (const { snapshot, footing } of tables) {
    const delta = pendingDelta(snapshot)
    if (delta.changes.length > 0) streamer.writeDelta(delta)
    streamer.writeDataset(footing.stored)
  }
  const bytes = await streamer.finalize()
  bytes.set(header)
  return seal(bytes, CHECKSUM_POSITION)
}

/** Reads a file of ours or of Data Abstract's. Only the latter has a use for `encoding`. */
export async function readBriefcaseFile(
  place: string,
  bytes: Uint8Array,
  encoding: string | undefined,
): Promise<FileContents> {
  const header = readHeader(place, bytes)
  const isOurs = header.reserved.size > 0
  const options = { ...streamerLimits, encoding: isOurs ? undefined : encoding }
  const streamer = new EmbeddedBin2Streamer(header.length, options)

  // An overlay says all that the delta does and more, and the checksum shows that they agree.
  const ownTable = (rows: Dataset, index: number): StoredTable =>
    recoverTable(rows, header.reserved.get(overlayProperty(index))!)
  const foreignTable = (base: Dataset): StoredTable => {
    const snapshot = streamer.deltaNames.includes(base.name)
      ? replayDelta(base, streamer.readDelta(base.name, undefined, { fields: base.fields }))
      : { base, rows: [] }
    return storeTable(snapshot, foldOriginals(snapshot))
  }

  try {
    const narrow = new NarrowText(options.encoding)
    const text = isOurs ? fromUtf8 : (raw: Uint8Array) => narrow.decodeName(raw)
    const properties = new Map(header.properties.map(([name, value]) => [text(name), text(value)]))
    await streamer.initializeRead(bytes)
    const { datasetNames, deltaNames } = streamer
    const stray = deltaNames.find((name) => !datasetNames.includes(name))
    if (stray !== undefined) throw damaged(place, `it has changes but no table for "${stray}"`)
    const read = isOurs ? ownTable : foreignTable
    const tables = datasetNames.map(
      (name, at) => [name, read(streamer.readDataset(name), at)] as const,
    )
    return { properties, tables: new Map(tables) }
  } catch (error) {
    throw inBriefcase(place, error)
  }
}

/** Errors that a caller can act on without taking the file for damaged. */
const SOUND_FILE = ['encoding-required', 'unmatched-change', 'limit-exceeded', 'invalid-option']

function inBriefcase(place: string, cause: unknown): ValiseError {
  if (cause instanceof ValiseError) {
    const { code, message, details } = cause
    if (code === 'damaged-briefcase') return cause
    if (SOUND_FILE.includes(code)) {
      return new ValiseError(code, `Briefcase "${place}": ${message}`, { ...details, cause })
    }
  }
  return damaged(place, messageOf(cause).replace(/\.$/, ''), cause)
}
