import { Emitter } from '@valise/protocol/internal'
import type { EventSink, ProcessorEvents } from './processor-events.js'
import type { BusinessProcessorOptions } from './processor-options.js'

export class BusinessProcessor<Session = unknown> {
  referencedDataTable: string | undefined
  serviceEvents: EventSink<ProcessorEvents<Session>> | undefined
  readonly #events = new Emitter<ProcessorEvents<Session>>()

  constructor(options: BusinessProcessorOptions<Session> = {}) {
    Object.assign(this, options)
  }

  on<Name extends keyof ProcessorEvents>(
    name: Name,
    handler: (event: ProcessorEvents<Session>[Name]) => unknown,
  ): () => void {
    return this.#events.on(name, handler)
  }

  /** @internal Raises an event on the processor, then on its `serviceEvents`. */
  get events(): EventSink<ProcessorEvents<Session>> {
    return {
      has: (name) => this.#events.has(name) || this.serviceEvents?.has(name) === true,
      emitAsync: async (name, event) => {
        await this.#events.emitAsync(name, event)
        await this.serviceEvents?.emitAsync(name, event)
      },
    }
  }
}
