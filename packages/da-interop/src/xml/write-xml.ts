const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' }
/** A parser would turn a bare CR into LF, and refuse the other control characters. */
const NOT_BARE = /[^\t\n -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu

/** An element around content that is already XML. Attribute values are never a user's text. */
export function tag(
  name: string,
  content: string,
  attributes: Record<string, string> = {},
): string {
  const written = Object.entries(attributes).map(([key, value]) => ` ${key}="${value}"`)
  return `<${name}${written.join('')}>${content}</${name}>`
}

export function escapeText(text: string): string {
  return text.replace(/[&<>]/g, (mark) => ENTITIES[mark]!).replace(NOT_BARE, reference)
}

/** Text as CDATA, which is left for a moment wherever it could not hold the text exactly. */
export function cdata(text: string): string {
  const content = text
    .replaceAll(']]>', ']]]]><![CDATA[>')
    .replace(NOT_BARE, (character) => `]]>${reference(character)}<![CDATA[`)
  return `<![CDATA[${content}]]>`
}

function reference(character: string): string {
  return `&#${character.charCodeAt(0)};`
}
