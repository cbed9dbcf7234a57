import type { ChangeValues } from '@valise/protocol'
import { firstCarried, type WorkingChange } from '../changes/working-change.js'
import { Refusal } from '../failures/refusal.js'
import { groupBy } from '../ordering/group-by.js'
import type { RefreshCommand } from '../processor/change-commands.js'
import { bindValue, compileStatement, describeStatement } from '../sql/index.js'
import { readRows } from '../statements/read-rows.js'
import { render } from '../statements/render.js'
import { rowSelection } from '../statements/row-selection.js'
import { tableSql } from '../statements/table-sql.js'
import type { Attempt } from './attempt.js'

/**
 * Reads the rows of resolved inserts and updates again, for what AFTER triggers and later changes
 * have done to them. A row that is gone, or no longer the caller's to see, keeps what it had.
 */
export async function refreshRows(attempt: Attempt, all: readonly WorkingChange[]): Promise<void> {
  const resolved = all.filter(({ status, type }) => status === 'resolved' && type !== 'delete')
  for (const [{ target }, own] of groupBy(resolved, ({ delta }) => delta)) {
    const { processor, table, sql } = target
    const command = processor.createRefreshCommand(table, attempt.settings.schema)
    const reread = attempt.rereads(target)
    if (!reread && !command) continue
    // A temporary key might be a real row's.
    const changes = own.filter((c) => c.stored || !sql.key.some((at) => c.isTemporary(at)))
    const keys = changes.map((change) => change.currentKey)
    const rows = reread || target.filter ? await readRows(attempt.connection, target, keys) : []
    for (const [index, change] of changes.entries()) {
      const row = rows[index]
      const visible = row !== undefined && (row.visible || change.trusted)
      if (reread && visible) change.stored = row.values
      else if (reread) attempt.needCare()
      if (command && (visible || !target.filter)) await runRefreshCommand(attempt, change, command)
    }
  }
}

/** Gives each conflict the row as the request leaves it, or says that it is gone. */
export async function readConflicts(attempt: Attempt): Promise<void> {
  for (const { target, changes, name } of attempt.deltas) {
    const conflicts = changes.filter(({ failure }) => failure?.code === 'conflict')
    const keys = conflicts.map(({ sent }) =>
      sent.oldValues.map((old, at) => firstCarried(old, sent.newValues[at])),
    )
    const rows = await readRows(attempt.connection, target, keys)
    for (const [index, change] of conflicts.entries()) {
      const row = rows[index]?.visible ? rows[index].values : undefined
      const [before, now] = [change.failure?.gone === true, row === undefined]
      const { failure, message } = Refusal.conflict(name, now)
      const reworded = change.message !== Refusal.conflict(name, before).message
      change.fail(failure, reworded ? change.message : message)
      change.stored = row
    }
  }
}

async function runRefreshCommand(
  { connection }: Attempt,
  change: WorkingChange,
  { sql: text, fields }: RefreshCommand,
): Promise<void> {
  const { processor, table } = change.target
  const values = change.newValues.map((_, at) =>
    firstCarried(change.stored?.[at], change.valueAfter(at)),
  )
  const mappings = processor.createParameterMappings(table, describeStatement(text).parameters)
  const parameters = processor.assignChangeValuesToCommand(mappings, {
    oldValues: change.oldValues,
    newValues: values,
  })
  const select = render(
    compileStatement(text, {
      parameter: (name) => bindValue(mappings.get(name)!.field, parameters.get(name) ?? null),
    }),
  )
  const selection = rowSelection(tableSql({ name: table.name, fields }), [...fields.keys()], {})
  const sql = `select ${selection.list} from (${select.sql}) as t limit 2`
  const { rows } = await connection.run({ ...select, sql }, processor.prepareCommands)
  if (rows.length !== 1) return
  const found = selection.read(rows[0]!).values
  const merged: ChangeValues = table.fields.map(({ name }, at) =>
    firstCarried(found[fields.findIndex((field) => field.name === name)], values[at]),
  )
  change.stored = merged
}
