import type { ChangeType, DeltaChange, Schema, TableSchema, Value } from '@valise/protocol'
import type { ChangeCommand, ParameterMapping, RefreshCommand } from './change-commands.js'
import type { EventSink, ProcessedChange, ProcessorEvents } from './processor-events.js'
import type { UpdateMode } from './processor-options.js'

/** A processor as the code that applies changes sees it: its settings and its protected methods. */
export interface ProcessorInternals<Session = unknown> {
  readonly updateMode: UpdateMode | undefined
  readonly userUpdateFields: readonly string[]
  readonly autoGenerateRefresh: boolean
  readonly ignoreAffectedRows: boolean
  readonly prepareCommands: boolean
  /** Raises an event on the processor, then on its `serviceEvents`. */
  readonly events: EventSink<ProcessorEvents<Session>>
  commandName(table: TableSchema, type: ChangeType): string | undefined
  /** Whether such a change goes through `createUpdateCommand`. */
  usesCommand(table: TableSchema, type: ChangeType): boolean
  /** Whether several such changes can go in one statement with nobody the wiser. */
  takesSets(table: TableSchema, type: ChangeType): boolean
  /** Whether any of the application's code or SQL runs when changes succeed. */
  isObserved(table: TableSchema): boolean
  createUpdateCommand(change: ProcessedChange, schema: Schema): ChangeCommand
  createRefreshCommand(table: TableSchema, schema: Schema): RefreshCommand | undefined
  createParameterMappings(
    table: TableSchema,
    names: readonly string[],
  ): Map<string, ParameterMapping>
  assignChangeValuesToCommand(
    mappings: ReadonlyMap<string, ParameterMapping>,
    values: Pick<DeltaChange, 'oldValues' | 'newValues'>,
  ): Map<string, Value>
}
