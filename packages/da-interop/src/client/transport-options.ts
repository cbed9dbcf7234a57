import type { Schema } from '@valise/protocol'
import { checkChoice, checkOptionNames, invalidOption } from '@valise/protocol/internal'
import { Guid } from '../rpc/scalars.js'
import type { Login } from './login-session.js'

/** How `dataAbstractTransport` addresses a Data Abstract server and logs in. */
export interface DataAbstractTransportOptions {
  /** Used before the first call, and again when the session has expired. A function can ask the user. */
  readonly login?: Login | (() => Login | Promise<Login>)
  /** The server's schema, such as `readDaSchema` gives. With it, `GetSchema` is never called. */
  readonly schema?: Schema
  /** By default `json` if the URL's path ends in `/json`, and otherwise `bin`. */
  readonly message?: 'bin' | 'json'
  /** Compresses each BinMessage. */
  readonly compress?: boolean
  /** `DataService` by default. */
  readonly dataServiceName?: string
  /** `LoginService` by default. */
  readonly loginServiceName?: string
  /** The GUID that names the session, to share one with another client. Random by default. */
  readonly clientId?: string
}

const OPTIONS = [
  'login',
  'schema',
  'message',
  'compress',
  'dataServiceName',
  'loginServiceName',
  'clientId',
]

/** The options, with the client's id in its canonical form. Throws `invalid-option`. */
export function checkTransportOptions(
  options: DataAbstractTransportOptions,
): DataAbstractTransportOptions {
  checkOptionNames(options, OPTIONS)
  const { message, clientId } = options
  checkChoice('message', message, ['bin', 'json'])
  return clientId === undefined ? options : { ...options, clientId: guidOf(clientId) }
}

function guidOf(clientId: string): string {
  try {
    return Guid.fromJson(clientId, 'clientId')
  } catch {
    throw invalidOption('clientId', clientId, 'a GUID')
  }
}
