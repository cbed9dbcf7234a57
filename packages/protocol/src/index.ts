export { Dataset, type DatasetOptions } from './dataset/dataset.js'
export type {
  DatasetSource,
  DatasetTarget,
  DeltaSource,
  DeltaTarget,
  LoadOptions,
} from './dataset/table-ports.js'
export type {
  ChangeFailure,
  ChangeStatus,
  ChangeType,
  ChangeValues,
  Delta,
  DeltaChange,
  FailureCode,
} from './delta/delta.js'
export { ValiseError, type ErrorDetails } from './errors/valise-error.js'
export type { Field } from './schema/field.js'
export { parseSchema } from './schema/parse-schema.js'
export type {
  Command,
  Parameter,
  Relationship,
  Rules,
  Schema,
  TableSchema,
  UpdateRule,
} from './schema/schema.js'
export type {
  Batch,
  CallOptions,
  CommandResult,
  SortKey,
  TableData,
  TableQuery,
  TableRequest,
  Transport,
} from './service/transport.js'
export type { DataType } from './values/data-type.js'
export type { AnyRow, DateTime, Decimal, Input, Value } from './values/value.js'
export { parseWhere } from './where/parse-where.js'
export type { ArithmeticOperator, ComparisonOperator, Operand, Where } from './where/where.js'
export { where, type WhereBuilder } from './where/where-builder.js'
