export {
  dataAbstractTransport,
  type DataAbstractTransport,
} from './client/data-abstract-transport.js'
export type { Login } from './client/login-session.js'
export type { DataAbstractTransportOptions } from './client/transport-options.js'
export { readDynamicWhere, type DynamicWhereOptions } from './dynamic-where/read-dynamic-where.js'
export { writeDynamicWhere } from './dynamic-where/write-dynamic-where.js'
export type { UnsupportedPart } from './schema/findings.js'
export { readDaSchema, type DaSchema, type DaSchemaOptions } from './schema/read-da-schema.js'
export { writeDaSchema } from './schema/write-da-schema.js'
export { createDataAbstractHandler, dataAbstractRoutes } from './server/create-handler.js'
export type { DataAbstractOptions } from './server/dispatcher.js'
export type { SessionStore } from './server/session-store.js'
