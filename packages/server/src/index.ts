export { connect, type ConnectOptions, type PGliteLike } from './database/connect.js'
