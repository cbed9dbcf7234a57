import {
  type Batch,
  type CallOptions,
  type CommandResult,
  type Delta,
  type Schema,
  type TableData,
  type TableQuery,
  type TableRequest,
  type Transport,
  type ValiseError,
} from '@valise/protocol'
import { visibleSchema } from '../access/visible-schema.js'
import type { ChangeHints } from '../changes/change-hints.js'
import { executeCommand } from '../commands/execute-command.js'
import { readTables } from '../reads/read-tables.js'
import { TableCollector, type TableSink } from '../reads/table-sink.js'
import { applyBatch, type BatchOptions } from '../updates/apply-batch.js'
import { refuseBatch } from '../updates/refuse-batch.js'
import type { UpdateOptions } from '../updates/update-context.js'
import type { Call } from './call.js'

/** Runs work as one caller, with the rights that they have at that moment. */
export type CallRunner<S> = <Result>(
  options: CallOptions | undefined,
  work: (call: Call<S>) => Result | Promise<Result>,
) => Promise<Result>

export interface TransportParts<S> {
  readonly run: CallRunner<S>
  readonly hints: ChangeHints
  readonly idempotent: boolean
  readonly updateOptions?: UpdateOptions
}

/** A data service as one session sees it. */
export class ServiceTransport<S> implements Transport {
  readonly idempotent: boolean
  readonly #run: CallRunner<S>
  readonly #hints: ChangeHints
  readonly #updateOptions?: UpdateOptions

  constructor({ run, hints, idempotent, updateOptions }: TransportParts<S>) {
    this.idempotent = idempotent
    this.#run = run
    this.#hints = hints
    this.#updateOptions = updateOptions
  }

  getSchema(options?: CallOptions & { readonly tables?: readonly string[] }): Promise<Schema> {
    return this.#run(options, (call) => visibleSchema(call.schema, call.rights, options?.tables))
  }

  async getData(requests: readonly TableRequest[], options?: CallOptions): Promise<TableData[]> {
    const collector = new TableCollector()
    await this.streamData(requests, collector, options)
    return collector.tables
  }

  /** Like `getData`, but hands each table over in pieces. */
  streamData(requests: unknown, sink: TableSink, options?: CallOptions): Promise<void> {
    return this.#run(options, (call) => readTables(call, requests, sink))
  }

  updateData(batch: Batch, options?: CallOptions & Pick<BatchOptions, 'brief'>): Promise<Delta[]> {
    const batchOptions = { ...this.#updateOptions, brief: options?.brief }
    return this.#run(options, (call) => applyBatch(call, batch, batchOptions))
  }

  /** The error for a batch that could not be read, which says so if it was never applied. */
  refuseBatch(id: string | undefined, error: ValiseError): Promise<ValiseError> {
    return this.#run(undefined, (call) => refuseBatch(call, id, error))
  }

  executeCommand(
    name: string,
    parameters?: TableQuery['parameters'],
    options?: CallOptions,
  ): Promise<CommandResult> {
    return this.#run(options, (call) => executeCommand(call, name, parameters))
  }

  async *watch({ signal }: { readonly signal: AbortSignal }): AsyncGenerator<string[]> {
    const readable = (tables: readonly string[]): Promise<string[]> =>
      this.#run(undefined, ({ rights }) => tables.filter((name) => rights.findTable(name)?.read))
    // A closed service or a failing policy is an error, not a watch that hears nothing.
    await readable([])
    for await (const changed of this.#hints.watch(signal)) {
      const tables = changed.length === 0 ? changed : await readable(changed)
      if (changed.length === 0 || tables.length > 0) yield tables
    }
  }
}
