// For Valise's own packages. Nothing here is supported, and any of it may change in any release.
export { isDaSchema } from './schema/read-da-schema.js'
