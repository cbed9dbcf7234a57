import type { TableRequest } from '@valise/protocol'
import { Emitter } from '@valise/protocol/internal'
import type { RuleLimits } from '@valise/rules'
import type { RuleScript } from '@valise/rules/internal'
import type { Identity } from '../access/session.js'
import type { DataService } from '../service/data-service.js'
import type { ServiceEvents } from '../service/service-events.js'
import { attachCommandRules } from './attach-command-rules.js'
import { attachTableRules } from './attach-table-rules.js'
import { compileRules, type CompiledRules } from './compile-rules.js'
import { anyHandles, anyRefuses, RuleRunner } from './rule-runner.js'

const DELTA_COMMANDS = ['insertCommandName', 'updateCommandName', 'deleteCommandName'] as const

/**
 * Compiles a service's scripts and hangs them on its events. Those around clients' commands go on
 * the emitter that is returned: on the service's own, they would slow every table's changes.
 */
export function attachRules<S extends Identity>(
  service: DataService<S>,
  limits: RuleLimits | undefined,
): Emitter<ServiceEvents<S>> {
  const rules = compileRules(service.schema, limits)
  const runner = new RuleRunner(service.logger, limits)
  for (const table of service.schema.tables) {
    const processor = service.processor(table.name)
    attachTableRules(processor, [...rules.schema, ...rules.tables.get(table.name)!], runner)
    for (const name of new Set(DELTA_COMMANDS.map((key) => processor[key] ?? table[key]))) {
      if (name) attachCommandRules(processor, name, rules.commands.get(name) ?? [], runner)
    }
  }

  const commandRules = new Emitter<ServiceEvents<S>>()
  for (const [name, own] of rules.commands) {
    const scripts = [...rules.schema, ...own]
    attachCommandRules(commandRules, name, scripts, runner)
    if (!anyHandles(scripts, 'onValidateCommandExecution')) continue
    service.on('validateCommandExecution', async (event) => {
      if (event.command.name !== name) return
      const answers = await runner.run(scripts, 'onValidateCommandExecution', event, name)
      if (anyRefuses(answers)) event.allowed = false
    })
  }
  attachReadRules(service, rules, runner)
  attachSchemaRules(service, rules.schema, runner)
  return commandRules
}

function attachReadRules<S extends Identity>(
  service: DataService<S>,
  { schema, tables }: CompiledRules,
  runner: RuleRunner,
): void {
  for (const name of ['beforeGetData', 'afterGetData'] as const) {
    if (!anyHandles([...schema, ...[...tables.values()].flat()], name)) continue
    service.on(name, (event) => {
      const names = event.requests.map((request) => request.name)
      const own = [...new Set(names)].flatMap((table) => tables.get(table) ?? [])
      const counts = 'rowCounts' in event ? event.rowCounts : []
      const infos = event.requests.map((request, at) => requestInfo(request, counts[at]))
      return runner.run([...schema, ...own], name, event, names, infos)
    })
  }
}

function requestInfo({ cursor: _cursor, ...request }: TableRequest, rowCount?: number): object {
  const parameters = Object.entries(request.parameters ?? {}).map(([name, value]) => {
    return [name, typeof value === 'bigint' ? String(value) : value]
  })
  return { ...request, parameters: Object.fromEntries(parameters), rowCount }
}

function attachSchemaRules<S extends Identity>(
  service: DataService<S>,
  scripts: readonly RuleScript[],
  runner: RuleRunner,
): void {
  for (const name of ['beforeCommit', 'afterCommit'] as const) {
    if (anyHandles(scripts, name)) service.on(name, (event) => runner.run(scripts, name, event))
  }
  for (const name of ['beforeRollback', 'afterRollback'] as const) {
    if (anyHandles(scripts, name))
      service.on('afterRollback', (event) => runner.run(scripts, name, event))
  }
  if (!anyHandles(scripts, 'afterLogin')) return
  service.on('afterLogin', async (event) => {
    const occasion = { session: event.session, state: new Map() }
    await runner.run(scripts, 'afterLogin', occasion)
    // Scripts cannot touch its userId, and the rest of its type is for their author to keep to.
    event.session = (runner.changedSession(occasion) as S | undefined) ?? event.session
  })
}
