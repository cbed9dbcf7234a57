export { BusinessProcessor } from './processor/business-processor.js'
export type {
  ChangeEvent,
  CommandEvent,
  DeltaEvent,
  EventSink,
  ProcessedChange,
  ProcessedDelta,
  ProcessErrorEvent,
  ProcessingContext,
  ProcessorEvents,
  SqlGenerationEvent,
  TableAccessEvent,
  TableDataEvent,
} from './processor/processor-events.js'
export type {
  BusinessProcessorOptions,
  ProcessDeltaOptions,
  UpdateMode,
} from './processor/processor-options.js'
export type {
  ChangeCommand,
  ParameterMapping,
  RefreshCommand,
} from './processor/change-commands.js'
