// For Valise's own packages. Nothing here is supported, and any of it may change in any release.
export type { ApplySettings, Scope } from './applying/attempt.js'
export { openScope } from './applying/processing-scope.js'
export { UpdateRun, type Outcome } from './applying/update-run.js'
export { acceptDelta } from './changes/accept-delta.js'
export { isDatabaseError } from './failures/database-error.js'
export { refusalFromHandler } from './failures/handler-error.js'
export { internalsOf, raiseOn } from './processor/business-processor.js'
export * from './sql/index.js'
