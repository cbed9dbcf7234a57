export { parseSchema } from './parse-schema.js'
