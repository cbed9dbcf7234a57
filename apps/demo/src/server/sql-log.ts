import type { Statement } from '../statement.js'
import type { SalesService } from './sales-service.js'

const MAX_BATCHES = 100
const MAX_STATEMENTS = 50

/**
 * Keeps the first statements of the latest batches, for the page's wire panel. Returns the function
 * that looks a batch up. A real service would not show its SQL to clients.
 */
export function logSql(service: SalesService): (batchId: string) => readonly Statement[] {
  const batches = new Map<string, Statement[]>()
  service.on('beforeExecuteCommand', ({ sql, parameters, session: { batchId } }) => {
    if (batchId === null) return
    const statements = batches.get(batchId) ?? []
    batches.set(batchId, statements)
    if (batches.size > MAX_BATCHES) batches.delete(batches.keys().next().value!)
    if (statements.length >= MAX_STATEMENTS) return
    const texts = [...parameters].map(([name, value]) => [name, JSON.stringify(value) ?? 'null'])
    statements.push({ sql, parameters: Object.fromEntries(texts) })
  })
  return (batchId) => batches.get(batchId) ?? []
}
