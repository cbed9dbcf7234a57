import type { Transport } from '@valise/protocol'
import { RemoteTransport } from './remote-transport.js'
import type { AdapterConnection } from './rpc-channel.js'
import { checkTransportOptions, type DataAbstractTransportOptions } from './transport-options.js'

/** The `transport` option of a `RemoteDataAdapter`. Each adapter that gets it has its own session. */
export interface DataAbstractTransport {
  (connection: AdapterConnection): Transport
  /** Ends those sessions on the server. A later call logs in again. */
  logout(): Promise<void>
}

/**
 * Lets a `RemoteDataAdapter` talk to the Data Abstract endpoint at its URL. The protocol has no
 * receipts, so an update is never sent twice: one whose answer is lost leaves its rows `unconfirmed`.
 * Throws `invalid-option`.
 */
export function dataAbstractTransport(
  options: DataAbstractTransportOptions = {},
): DataAbstractTransport {
  const checked = checkTransportOptions(options)
  const opened: RemoteTransport[] = []
  function open(connection: AdapterConnection): Transport {
    const transport = new RemoteTransport(connection, checked)
    opened.push(transport)
    return transport
  }
  open.logout = async (): Promise<void> => {
    await Promise.all(opened.map((transport) => transport.logout()))
  }
  return open
}
