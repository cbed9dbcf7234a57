import { extname } from 'node:path'

export type PacketFormat = 'bin2' | 'xml' | 'json'
export type BriefcaseFormat = 'daBriefcase' | 'briefcase'
export type SchemaFormat = 'schema' | 'daSchema'

const BY_EXTENSION = ['bin2', 'xml', 'json', 'daBriefcase', 'briefcase', 'daSchema'] as const
const HEAD_BYTES = 2 ** 20

/** The format that a path's extension names, in any case. */
export function formatNamedBy(path: string): (typeof BY_EXTENSION)[number] | undefined {
  const extension = extname(path).slice(1).toLowerCase()
  return BY_EXTENSION.find((format) => format.toLowerCase() === extension)
}

export function isBriefcaseFile(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, 5) === 'DABRC'
}

/** The format that a file's first bytes show. It does not tell a `.daSchema` from other XML. */
export function formatShownBy(bytes: Buffer): PacketFormat | 'daBriefcase' | 'schema' | undefined {
  if (isBriefcaseFile(bytes)) return 'daBriefcase'
  if (bytes.toString('latin1', 0, 5) === 'DABIN') return 'bin2'
  // What is left of UTF-16 and byte-order marks is the markup, which is ASCII.
  const head = bytes.toString('latin1', 0, HEAD_BYTES).replace(/[^!-~]+/g, '')
  if (head.startsWith('<')) return 'xml'
  if (!/^[{/]/.test(head)) return undefined
  return head.includes('"tables":') && !/"(?:datasets|deltas)":/.test(head) ? 'schema' : 'json'
}
