import { ValiseError } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'

const readers = new Map<string, (text: string, name: string) => Record<string, unknown>>([
  ['select', (text) => ({ select: text.split(',') })],
  ['where', (text, name) => ({ where: json(text, name) })],
  ['orderBy', (text) => ({ orderBy: text.split(',').map(sortKey) })],
  ['limit', (text, name) => ({ maxRecords: count(text, name) })],
  ['offset', (text, name) => ({ offset: count(text, name) })],
  ['parameters', (text, name) => ({ parameters: json(text, name) })],
])

/** The request that a query string spells. A misspelt option is refused, not ignored. */
export function tableRequestOfUrl(table: string, query: URLSearchParams): unknown {
  const request = { name: table }
  for (const [name, text] of query) {
    const reader = readers.get(name)
    if (!reader) {
      throw invalid(`There is no option "${name}". There are: ${[...readers.keys()].join(', ')}.`)
    }
    if (query.getAll(name).length > 1) throw invalid(`Give "${name}" only once.`)
    Object.assign(request, reader(text, name))
  }
  return request
}

function sortKey(text: string): unknown {
  return text.startsWith('-') ? { field: text.slice(1), descending: true } : text
}

function count(text: string, name: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text)
  throw invalid(`"${name}" must be a whole number, 0 or more.`)
}

function json(text: string, name: string): unknown {
  try {
    return JSON.parse(text)
  } catch (cause) {
    throw invalid(`"${name}" must be JSON: ${messageOf(cause)}`)
  }
}

function invalid(message: string): ValiseError {
  return new ValiseError('invalid-request', message)
}
