export {
  BusinessProcessor,
  type ChangeEvent,
  type DeltaEvent,
  type ProcessingContext,
  type UpdateMode,
} from '@valise/business-processor'
export {
  parseSchema,
  ValiseError,
  where,
  type Schema,
  type TableSchema,
  type Transport,
  type Where,
} from '@valise/protocol'
export type { AccessPolicy, Credentials, Grants, TableGrant } from './access/access-policy.js'
export { bearerTokens, type BearerTokenOptions } from './access/bearer-tokens.js'
export type { Identity, Session } from './access/session.js'
export type { SessionStore } from './access/session-store.js'
export { connect, type ConnectOptions, type PGliteLike } from './database/connect.js'
export { createHandler, type Handler, type HandlerOptions } from './http/create-handler.js'
export { introspect, type IntrospectOptions } from './introspection/introspect.js'
export { withRules } from './introspection/with-rules.js'
export { purgeReceipts } from './receipts/purge-receipts.js'
export { receiptsDdl } from './receipts/receipts-ddl.js'
export { DataService } from './service/data-service.js'
export type { Limits } from './service/limits.js'
export { jsonLogger, type JsonLoggerOptions, type Logger } from './service/logger.js'
export type { ServiceEvents } from './service/service-events.js'
export type { DataServiceOptions } from './service/service-options.js'
export type { ReceiptOptions, UpdateOptions } from './updates/update-context.js'
