import { parseWhere, ValiseError, type SortKey, type TableRequest } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'
import { parseArguments } from '../service/bind-parameter.js'
import type { Limits } from '../service/limits.js'

/** As many as a table has columns. */
const MOST_SORT_KEYS = 1600

/** Checks the shape of what came from outside. A misspelt member is refused, not ignored. */
export function parseTableRequests(requests: unknown, limits: Limits): TableRequest[] {
  if (!Array.isArray(requests)) throw invalid('"tables"', requests, 'an array of requests')
  if (requests.length > limits.maxTables) {
    const message = `The request names ${requests.length} tables, and the limit is ${limits.maxTables} (maxTables). Ask for fewer at a time.`
    throw new ValiseError('limit-exceeded', message)
  }
  return requests.map((request) => parseTableRequest(request, limits.maxExpressionDepth))
}

function parseTableRequest(request: unknown, maxDepth: number): TableRequest {
  if (!isObject(request)) throw invalid('A table request', request, 'an object with a "name"')
  const { name, select, where, orderBy, maxRecords, offset, parameters, cursor, ...rest } = request
  const [stray] = Object.keys(rest)
  if (stray !== undefined) {
    const message = `A table request has no member ${describeValue(stray)}. It has name, select, where, orderBy, maxRecords, offset, parameters and cursor.`
    throw new ValiseError('invalid-request', message)
  }
  return {
    name: text('"name"', name),
    ...(select !== undefined && { select: fieldNames(select) }),
    ...(where !== undefined && { where: parseWhere(where, { maxDepth }) }),
    ...(orderBy !== undefined && { orderBy: sortKeys([orderBy].flat()) }),
    ...(maxRecords !== undefined && { maxRecords: count('"maxRecords"', maxRecords) }),
    ...(offset !== undefined && { offset: count('"offset"', offset) }),
    ...(parameters !== undefined && { parameters: parseArguments(parameters) }),
    ...(cursor !== undefined && { cursor: text('"cursor"', cursor) }),
  }
}

function fieldNames(select: unknown): string[] {
  if (!Array.isArray(select) || select.length === 0) {
    throw invalid('"select"', select, 'an array of one or more field names')
  }
  return select.map((name) => text('A field in "select"', name))
}

function sortKeys(keys: readonly unknown[]): SortKey[] {
  if (keys.length <= MOST_SORT_KEYS) return keys.map(sortKey)
  throw new ValiseError('limit-exceeded', `"orderBy" takes at most ${MOST_SORT_KEYS} keys.`)
}

function sortKey(key: unknown): SortKey {
  if (typeof key === 'string') return key
  const { field, descending = false, ...rest } = isObject(key) ? key : { field: undefined }
  const fits = typeof field === 'string' && typeof descending === 'boolean'
  if (fits && Object.keys(rest).length === 0) return { field, descending }
  throw invalid('A key in "orderBy"', key, 'a field name, or { field, descending }')
}

function text(what: string, value: unknown): string {
  if (typeof value === 'string') return value
  throw invalid(what, value, 'a string')
}

function count(what: string, value: unknown): number {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) return value
  throw invalid(what, value, 'a whole number, 0 or more')
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

function invalid(what: string, value: unknown, wanted: string): ValiseError {
  return new ValiseError(
    'invalid-request',
    `${what} cannot be ${describeValue(value)}. Give ${wanted}.`,
  )
}
