import { ValiseError } from '@valise/protocol'
import { inFile } from '../files/file-errors.js'
import { readInput, textOf } from '../files/read-input.js'

const DECLARATION = /^(?:set\s+client_encoding\s*(?:=|to)|\\encoding)\s*'?([\w-]+)/im

/** PostgreSQL's names for encodings, where the web's differ in more than `WIN` for `windows-`. */
const LABELS = new Map([
  ['SQL_ASCII', 'utf-8'],
  ['UNICODE', 'utf-8'],
  ['LATIN9', 'iso-8859-15'],
  ['WIN866', 'ibm866'],
  ['KOI8R', 'koi8-r'],
  ['KOI8U', 'koi8-u'],
  ['EUC_JP', 'euc-jp'],
  ['EUC_KR', 'euc-kr'],
  ['EUC_CN', 'gbk'],
  ['UHC', 'euc-kr'],
])

/** Reads a file of SQL. A dump names its own encoding. */
export async function readScript(path: string, encoding: string | undefined): Promise<string> {
  const bytes = await readInput(path)
  if (bytes.toString('latin1', 0, 5) === 'PGDMP') {
    const message = `"${path}" is an archive, not SQL. Make the dump with pg_dump --format plain.`
    throw new ValiseError('invalid-file', message)
  }
  return inFile(path, () => textOf(bytes, { encoding, declared }))
}

function declared(head: string): string | undefined {
  const name = DECLARATION.exec(head)?.[1]?.toUpperCase()
  return name && (LABELS.get(name) ?? name.replace(/^WIN(?=\d)/, 'windows-'))
}
