import {
  ValiseError,
  type Dataset,
  type Field,
  type TableRequest,
  type TableSchema,
} from '@valise/protocol'
import { conformDataset, isAutoIncrement } from '@valise/protocol/internal'
import { Bin2DataStreamer } from '@valise/streamer-bin2'
import { codecFor, ByteWriter, NarrowText } from '@valise/streamer-bin2/internal'
import { LONGEST_WHERE, readDynamicWhere } from '../dynamic-where/read-dynamic-where.js'
import { spellingIn } from '../find-named.js'
import { fromDataParameters } from '../rpc/data-parameters.js'
import type { Inputs, TableRequestInfo } from '../rpc/methods.js'
import { refuseSql, tableIn, type DataCall } from './data-call.js'

/** A packet of the tables, from one snapshot, in the order and under the names that were asked. */
export async function getData(
  { aTableNameArray: names, aTableRequestInfoArray: infos }: Inputs<'GetData'>,
  { transport, schema, streamer, signal }: DataCall,
): Promise<Uint8Array> {
  if (infos.length > 0 && infos.length !== names.length) {
    const message = `GetData has ${names.length} table names and ${infos.length} requests. Give one for each.`
    throw new ValiseError('invalid-request', message)
  }
  const lengths = infos.map((info) => (info && 'WhereClause' in info ? info.WhereClause.length : 0))
  if (lengths.reduce((sum, length) => sum + length, 0) > LONGEST_WHERE) {
    const message = `The Dynamic Where of one call may have ${LONGEST_WHERE} characters in all.`
    throw new ValiseError('limit-exceeded', message)
  }
  const requests = names.map((name, at) => tableRequest(tableIn(schema, name), infos[at] ?? null))
  const tables = await transport.getData(requests, { signal })
  const writer = streamer.clone()
  writer.initializeWrite()
  tables.forEach(({ dataset }, at) => {
    const includeSchema =
      infos[at]?.IncludeSchema !== false ||
      (writer instanceof Bin2DataStreamer && widens(dataset, writer))
    const shown = conformDataset(dataset, dataset.fields.map(asClientField))
    writer.writeDataset(shown, { name: names[at]!, includeSchema })
  })
  return writer.finalize()
}

function tableRequest(table: TableSchema, info: TableRequestInfo): TableRequest {
  const { name, fields } = table
  if (!info) return { name }
  if (info.__type === 'TableRequestInfoV6') throw refuseSql('A TableRequestInfoV6')
  if (info.UserFilter.trim() !== '') throw refuseSql('A UserFilter')
  const request = {
    name,
    maxRecords: info.MaxRecords < 0 ? undefined : info.MaxRecords,
    parameters: fromDataParameters(info.Parameters, table.parameters),
  }
  if (info.__type === 'TableRequestInfo') return request
  const { DynamicSelectFieldNames: selected, Sorting: sorting } = info
  return {
    ...request,
    select: selected.length > 0 ? selected.map((field) => spellingIn(fields, field)) : undefined,
    where: readDynamicWhere(info.WhereClause, { table }),
    orderBy: sorting?.FieldName
      ? {
          field: spellingIn(fields, sorting.FieldName),
          descending: sorting.SortDirection === 'Descending',
        }
      : undefined,
  }
}

/** Such a client will not post a row with no value in a required field, default or no default. */
export function asClientField(field: Field): Field {
  const filledIn = (field.hasDefault || field.readOnly) && !isAutoIncrement(field)
  return filledIn && field.required ? { ...field, required: false } : field
}

/**
 * Whether a column will travel as text because its own type cannot hold a value. With no schema in
 * the packet, the vendor's client would read that text as the type that it last saw.
 */
function widens({ fields, columns, rowCount }: Dataset, { encoding }: Bin2DataStreamer): boolean {
  const [narrow, scratch] = [new NarrowText(encoding), new ByteWriter()]
  return fields.some((field, position) => {
    const codec = codecFor(field, field.dataType, narrow)
    for (let row = 0; row < rowCount; row++) {
      const value = columns[position]!.get(row)
      scratch.position = 0
      if (typeof value === 'string' && codec.write(scratch, value) === false) return true
    }
    return false
  })
}
