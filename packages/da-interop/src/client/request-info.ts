import { ValiseError, type TableRequest } from '@valise/protocol'
import { writeDynamicWhere } from '../dynamic-where/write-dynamic-where.js'
import { toDataParameters } from '../rpc/data-parameters.js'
import type { TableRequestInfo } from '../rpc/methods.js'

/** The plainest request that says it all. Throws `unsupported` for what none can say. */
export function requestInfo(request: TableRequest): TableRequestInfo {
  const { name, select, where, orderBy = [], maxRecords, offset, parameters } = request
  const [key, secondKey] = [orderBy].flat()
  if (secondKey !== undefined || offset) {
    const message = `A Data Abstract request has no offset and sorts by one field. Sort or skip the rows of "${name}" after fetching them.`
    throw new ValiseError('unsupported', message, { table: name })
  }
  // There, a negative number would ask for every row.
  if (maxRecords !== undefined && !(Number.isInteger(maxRecords) && maxRecords >= 0)) {
    throw new ValiseError('invalid-request', '"maxRecords" must be a whole number, 0 or more.')
  }
  const plain = {
    IncludeSchema: true,
    MaxRecords: maxRecords === undefined ? -1 : Math.min(maxRecords, 2 ** 31 - 1),
    Parameters: toDataParameters(parameters),
    UserFilter: '',
  }
  if (!select && !where && key === undefined) return { __type: 'TableRequestInfo', ...plain }
  const { field = '', descending = false } = typeof key === 'string' ? { field: key } : (key ?? {})
  return {
    __type: 'TableRequestInfoV5',
    ...plain,
    DynamicSelectFieldNames: select ?? [],
    Sorting: {
      __type: 'ColumnSorting',
      FieldName: field,
      SortDirection: descending ? 'Descending' : 'Ascending',
    },
    WhereClause: where ? writeDynamicWhere(where, { parameters }) : '',
  }
}
