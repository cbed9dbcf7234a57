import { ValiseError, type Batch } from '@valise/protocol'
import {
  checkChoice,
  checkOptionNames,
  describeValue,
  invalidOption,
} from '@valise/protocol/internal'
import type { DataStreamer } from '@valise/streamer'
import { Bin2DataStreamer } from '@valise/streamer-bin2'
import { NO_SESSION } from '../messages/exception-classes.js'
import type { Bytes, Call, MessageFormat } from '../messages/message-format.js'
import { isMethod, methods, type Inputs, type MethodName, type Outputs } from '../rpc/methods.js'
import { refuseSql } from './data-call.js'
import { dataMethods, type DataMethod } from './data-methods.js'
import type { Caller, ServedService } from './served-service.js'
import { Sessions, type SessionOptions } from './sessions.js'

/** How `/bin` and `/json` answer Data Abstract's clients. */
export interface DataAbstractOptions extends SessionOptions {
  /** The format of `GetData`'s packets, which a client cannot ask for. Bin2 by default. */
  readonly streamer?: DataStreamer
  /** `halt`, the default, applies all of an `UpdateData` or none. `continue` applies what it can. */
  readonly onError?: Batch['onError']
}

const OPTIONS = ['streamer', 'onError', 'sessionTimeoutMs', 'sessionLifetimeMs', 'sessions']

/** Does what a call asks, and gives its reply. */
type Work = () => Promise<Bytes>

/** Answers calls by their method alone, so the services may have any names. */
export class Dispatcher<S extends Caller> {
  readonly #service: ServedService<S>
  readonly #sessions: Sessions<S>
  readonly #streamer: DataStreamer
  readonly #onError: Batch['onError']

  constructor(service: ServedService<S>, options: DataAbstractOptions) {
    checkOptionNames(options, OPTIONS)
    const { streamer = new Bin2DataStreamer(), onError = 'halt' } = options
    if (typeof streamer?.clone !== 'function') {
      throw invalidOption('streamer', streamer, 'a streamer, such as new JsonDataStreamer()')
    }
    checkChoice('onError', onError, ['halt', 'continue'])
    this.#service = service
    this.#sessions = new Sessions(service, options)
    this.#streamer = streamer
    this.#onError = options.onError
  }

  /** Reads a call and finds its caller. No data changes until the work is run. */
  async prepare(call: Call, format: MessageFormat, request: Request): Promise<Work> {
    const { method, clientId } = call
    if (!isMethod(method)) throw unknownMethod(call)
    const run = <Name extends MethodName>(
      name: Name,
      work: (inputs: Inputs<Name>) => Outputs<Name> | Promise<Outputs<Name>>,
    ): Work => {
      const { inputs, outputs } = methods[name]
      const given = call.parameters(inputs)
      return async () => format.writeReply(call, outputs, await work(given))
    }

    if (method === 'Login') return run(method, (inputs) => this.#login(clientId, inputs))
    if (method === 'LoginEx') {
      return run(method, async ({ aLoginString }) => ({
        Result: (await this.#sessions.login(clientId, aLoginString)) !== undefined,
      }))
    }
    if (method === 'Logout')
      return run(method, () => this.#sessions.logout(clientId).then(() => ({})))

    const session = await this.#sessions.find(clientId, request)
    if (!session) {
      const message = 'There is no session, or it has expired. Log in.'
      return async () => format.writeException(call, { name: NO_SESSION[0], message })
    }
    // Such a client's old values have lost their milliseconds, so they cannot find a row.
    const transport = this.#service.transport(session, {
      updateMode: 'whereKeyOnly',
      lenient: true,
    })
    const { signal } = request
    const schema = await transport.getSchema({ signal })
    const context = { transport, schema, signal, streamer: this.#streamer, onError: this.#onError }
    const serve = <Name extends DataMethod>(name: Name): Work =>
      run(name, (inputs) => dataMethods[name](inputs, context))
    return serve(method)
  }

  async #login(clientId: string, inputs: Inputs<'Login'>): Promise<Outputs<'Login'>> {
    const { aUserID: userName, aPassword: password, aConnectionName } = inputs
    const parameters: Record<string, string> = aConnectionName
      ? { connectionname: aConnectionName }
      : {}
    const session = await this.#sessions.login(clientId, { userName, password, parameters })
    return {
      Result: session !== undefined,
      // Even after a refusal: the vendor's client takes a null output for a missing one.
      aUserInfo: {
        __type: 'UserInfo',
        Attributes: [],
        Privileges: session?.roles ?? [],
        SessionID: session ? clientId : '',
        UserData: null,
        UserID: session?.userId ?? '',
      },
    }
  }
}

function unknownMethod({ service, method }: Call): ValiseError {
  if (/^SQL(?:GetData|ExecuteCommand)(?:Ex)?$/.test(method)) return refuseSql(method)
  const message = `Valise does not offer ${describeValue(`${service}.${method}`)}. It offers ${Object.keys(methods).join(', ')}.`
  return new ValiseError('unsupported', message)
}
