import type { RpcType } from '../rpc/rpc-type.js'

/** The id of a message that names no client. Nobody can log in under it. */
export const NO_CLIENT = '00000000-0000-0000-0000-000000000000'

/** What a call says besides its parameters, and its reply repeats. */
export interface Envelope {
  /** A GUID that the client made up, in lower case. It names the session. */
  readonly clientId: string
  readonly service: string
  readonly method: string
  /** Only a BinMessage can be. */
  readonly compressed?: boolean
}

export interface Call extends Envelope {
  /** Reads the parameters, whose layout only the method's signature gives. */
  parameters<T>(inputs: RpcType<T>): T
}

export interface RemoteException {
  /** The exception's class. */
  readonly name: string
  readonly message: string
}

export type Reply<T> = { readonly values: T } | { readonly exception: RemoteException }

export type Bytes = Uint8Array<ArrayBuffer>

/**
 * BinMessage or JSONMessage. The readers throw `invalid-packet`, `invalid-value`, `unsupported`, or
 * `limit-exceeded`, for which `maxBytes` bounds what a message inflates to.
 */
export interface MessageFormat {
  readonly contentType: string
  readCall(message: Uint8Array, maxBytes: number): Call
  writeCall<T>(envelope: Envelope, inputs: RpcType<T>, values: T): Bytes
  readReply<T>(message: Uint8Array, outputs: RpcType<T>, maxBytes: number): Reply<T>
  writeReply<T>(envelope: Envelope, outputs: RpcType<T>, values: T): Bytes
  writeException(envelope: Envelope, exception: RemoteException): Bytes
}
