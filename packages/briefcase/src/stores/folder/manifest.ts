import { asciiJson, toUtf8 } from '../../format/bytes.js'
import { CHECKSUM_LENGTH, checksumAround, seal } from '../../format/checksum.js'
import { CHECKSUM_PROPERTY, checkSeal, FORMAT_PROPERTY } from '../../format/file-header.js'
import { damaged, FORMAT_VERSION } from '../../briefcase-errors.js'
import { RESERVED } from '../../properties.js'
import { fitsXml, readPropertyList, writePropertyList } from './property-list.js'

/** All that `Properties.plist` says. A folder holds these tables, whatever other files it has. */
export interface Manifest {
  readonly properties: ReadonlyMap<string, string>
  readonly tables: readonly TableEntry[]
}

export interface TableEntry {
  readonly name: string
  /** A single-file briefcase in the folder, which never changes under its name. */
  readonly file: string
  /** Of the whole file. */
  readonly checksum: string
  /** Takes the place of the overlay in the file. */
  readonly overlay?: string
}

const CONTENTS_PROPERTY = 'valise.contents'

interface Contents {
  readonly tables: readonly TableEntry[]
  /** Those with characters that XML cannot hold. */
  readonly properties: readonly [string, string][]
}

/** The checksum is the first value, so it is at the same place in every manifest. */
function checksumPosition(): number {
  return writePropertyList([[CHECKSUM_PROPERTY, '']]).indexOf('</string>')
}

/** The same manifest always gives the same bytes. */
export function writeManifest({ properties, tables }: Manifest): Uint8Array {
  const all = [...properties]
  const contents: Contents = { tables, properties: all.filter((pair) => !pair.every(fitsXml)) }
  const text = writePropertyList([
    [CHECKSUM_PROPERTY, '0'.repeat(CHECKSUM_LENGTH)],
    [FORMAT_PROPERTY, String(FORMAT_VERSION)],
    ...all.filter((pair) => pair.every(fitsXml)),
    [CONTENTS_PROPERTY, asciiJson(contents)],
  ])
  return seal(toUtf8(text), checksumPosition())
}

/** Reads a property list. One that Data Abstract wrote has no list of tables. */
export function readManifest(
  place: string,
  bytes: Uint8Array,
): Pick<Manifest, 'properties'> & Partial<Manifest> {
  const all = readPropertyList(place, bytes)
  const properties = new Map([...all].filter(([name]) => !name.startsWith(RESERVED)))
  if (properties.size === all.size) return { properties }

  checkSeal(place, (name) => all.get(name), checksumAround(bytes, checksumPosition()))
  // The checksum has shown that this is what `writeManifest` wrote.
  const { tables, properties: escaped } = JSON.parse(all.get(CONTENTS_PROPERTY)!) as Contents
  // A save deletes files by these names, and a checksum is no proof of good intent.
  const astray = tables.find(({ file }) => /[/\\]/.test(file))
  if (astray) throw damaged(place, `the file of table "${astray.name}" is outside its folder`)
  return { properties: new Map([...properties, ...escaped]), tables }
}
