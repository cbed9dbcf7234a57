// For Valise's own packages. Nothing here is supported, and any of it may change in any release.
export * from './format/decode-text.js'
export * from './format/field-properties.js'
export * from './format/join-bytes.js'
export * from './format/packet-errors.js'
export * from './format/text-output.js'
