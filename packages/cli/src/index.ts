export { defineConfig, type Config } from './config/define-config.js'
export type { TokenPolicy } from './config/token-policy.js'
export { openDatabase, type Database, type DatabaseOptions } from './database/open-database.js'
