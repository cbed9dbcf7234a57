import { jsonMembers } from '../rpc/composites.js'
import { misplaced } from '../rpc/rpc-type.js'
import { Guid, quote, Utf8String } from '../rpc/scalars.js'
import {
  NO_CLIENT,
  type Bytes,
  type Envelope,
  type MessageFormat,
  type RemoteException,
} from './message-format.js'
import { parseExactJson } from './parse-exact-json.js'

/** The name under which an error carries an exception's class in `roexception`. */
const WRAPPED = 'ROJSONException'

/** JSON-RPC with named parameters, whose `id` is the client's and not the call's. */
export const jsonMessage: MessageFormat = {
  contentType: 'application/json',

  readCall(message) {
    const call = jsonMembers(parseExactJson(message), 'the call')
    const [id, name] = [call.get('id'), call.get('method')]
    if (typeof name !== 'string') throw misplaced(name, 'the method', '"Service.Method"')
    const dot = name.lastIndexOf('.')
    return {
      clientId: id === undefined || id === null ? NO_CLIENT : Guid.fromJson(id, 'id'),
      service: name.slice(0, Math.max(dot, 0)),
      method: name.slice(dot + 1),
      parameters: (inputs) => inputs.fromJson(call.get('params'), 'params'),
    }
  },

  readReply(message, outputs) {
    const reply = jsonMembers(parseExactJson(message), 'the reply')
    const error = reply.get('error')
    if (error !== undefined && error !== null) return { exception: exceptionOf(error) }
    if (!reply.has('result')) throw misplaced(undefined, 'the result', 'an object')
    return { values: outputs.fromJson(reply.get('result'), 'the result') }
  },

  writeCall(envelope, inputs, values) {
    const method = quote(`${envelope.service}.${envelope.method}`)
    return seal(envelope, `"method":${method},"params":${inputs.toJson(values)}`)
  },

  writeReply: (envelope, outputs, values) => seal(envelope, `"result":${outputs.toJson(values)}`),

  writeException: (envelope, { name, message }) =>
    seal(
      envelope,
      `"error":{"name":"${WRAPPED}","message":${quote(message)},"roexception":{"type":${quote(name)}}}`,
    ),
}

function exceptionOf(json: unknown): RemoteException {
  const error = jsonMembers(json, 'the error')
  const name =
    error.get('name') === WRAPPED
      ? jsonMembers(error.get('roexception') ?? {}, 'roexception').get('type')
      : error.get('name')
  return {
    name: Utf8String.fromJson(name, "the error's name"),
    message: Utf8String.fromJson(error.get('message'), "the error's message"),
  }
}

function seal({ clientId }: Envelope, members: string): Bytes {
  return new TextEncoder().encode(`{"id":"{${clientId}}",${members}}`)
}
