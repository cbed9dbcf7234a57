const UNSAFE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu
const SHORT: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' }

/**
 * Spells out each character that could drive a terminal, break a line or reorder it. The escapes are
 * JSON's, so a line of JSON or a string literal keeps its meaning.
 */
export function printable(text: string): string {
  return text.replace(
    UNSAFE,
    (unsafe) => SHORT[unsafe] ?? `\\u${unsafe.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}
