export function toUtf8(text: string): Uint8Array {
  return new TextEncoder().encode(text)
}

/** For text that we wrote, in which a leading byte-order mark is a character like any other. */
export function fromUtf8(bytes: Uint8Array): string {
  return new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes)
}

/** JSON in ASCII alone, which means the same in every code page and is safe in XML. */
export function asciiJson(value: unknown): string {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`
  return JSON.stringify(value).replace(/[\x7f-\uffff]/g, escape)
}
