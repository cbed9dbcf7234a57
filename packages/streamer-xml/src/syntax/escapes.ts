import { replaceInPieces } from './replace-in-pieces.js'

// XML cannot spell every name or every character. Those that it lacks are written `_x0020_`, one
// UTF-16 unit at a time, much as SQL/XML writes them.

/** The characters that XML 1.0 forbids, even by reference. */
export const FORBIDDEN = /[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u

const LOOKS_ESCAPED = /_(?=x[\dA-Fa-f]{4})/
const NOT_TEXT = new RegExp(`${FORBIDDEN.source}|${LOOKS_ESCAPED.source}`, 'gu')
const NOT_NAME = new RegExp(
  String.raw`^[^\p{L}_]|[^\p{L}\p{M}\d_.-]|[ªµº\u2000-\u2BFF\u{10000}-\u{10FFFF}]|${LOOKS_ESCAPED.source}`,
  'gu',
)
const EMPTY_NAME = '_x_'

const references: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' }
const entities: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }

function spellUnits(character: string): string {
  const spell = (unit: string): string =>
    `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`
  return character.split('').map(spell).join('')
}

export function escapeForbidden(text: string): string {
  return text.replace(NOT_TEXT, spellUnits)
}

export function unescapeForbidden(text: string): string {
  return text.replace(/_x([\dA-Fa-f]{4})_/g, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  )
}

/** The element name for any field name. */
export function escapeName(name: string): string {
  if (name === EMPTY_NAME) return '_x005F_x_'
  return name === '' ? EMPTY_NAME : name.replace(NOT_NAME, spellUnits)
}

export function unescapeName(name: string): string {
  return name === EMPTY_NAME ? '' : unescapeForbidden(name)
}

function reference(character: string): string {
  return references[character] ?? `&#${character.charCodeAt(0)};`
}

/** Text as an element's content. A parser would turn a bare CR into LF. */
export function quoteContent(text: string): string {
  return text.replace(/[&<>\r]/g, reference)
}

/** Any text as an attribute's value. A parser would turn bare tabs and line ends into spaces. */
export function quoteAttribute(text: string): string {
  return escapeForbidden(text).replace(/[&<>"\t\n\r]/g, reference)
}

/** The character of `amp`, `#10` or `#xA`, or `undefined` if XML has no such reference. */
export function resolveReference(name: string): string | undefined {
  if (Object.hasOwn(entities, name)) return entities[name]
  const code = /^#(?:\d+|x[\dA-Fa-f]+)$/.test(name) ? Number(`0${name.slice(1)}`) : Infinity
  const character = code <= 0x10ffff ? String.fromCodePoint(code) : '\0'
  return FORBIDDEN.test(character) ? undefined : character
}

/** Decodes the references of checked text, exactly once. */
export function resolveReferences(text: string): string {
  return replaceInPieces(text, '&', (piece) =>
    piece.replace(/&([^;]+);/g, (_, name: string) => resolveReference(name)!),
  )
}
