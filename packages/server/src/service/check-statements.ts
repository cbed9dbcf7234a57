import { describeStatement } from '@valise/business-processor/internal'
import { ValiseError, type Schema } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'

/** Throws `invalid-schema` for a command with no SQL, or for SQL that cannot be scanned. */
export function checkStatements({ tables, commands = [] }: Schema): void {
  for (const { name, sql } of commands) {
    if (sql?.trim()) continue
    const message = `Command "${name}" has no SQL. A service needs the whole schema, not a client's view of it.`
    throw new ValiseError('invalid-schema', message)
  }
  for (const { name, sql = '' } of [...tables, ...commands]) {
    try {
      describeStatement(sql)
    } catch (cause) {
      throw new ValiseError('invalid-schema', `In "${name}": ${messageOf(cause)}`, { cause })
    }
  }
}
