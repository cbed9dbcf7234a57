import type { CommandEvent, ProcessorEvents } from '@valise/business-processor'
import type { Field } from '@valise/protocol'
import type { Emitter } from '@valise/protocol/internal'
import { toScriptValue, type RuleScript } from '@valise/rules/internal'
import type { Identity } from '../access/session.js'
import { anyHandles, type RuleRunner } from './rule-runner.js'

type Source<S> = Pick<Emitter<ProcessorEvents<S>>, 'on'>

/** Hangs scripts on the two events around one command, whether a client or a change runs it. */
export function attachCommandRules<S extends Identity>(
  source: Source<S>,
  command: string,
  scripts: readonly RuleScript[],
  runner: RuleRunner,
): void {
  if (anyHandles(scripts, 'beforeExecuteCommand')) {
    source.on('beforeExecuteCommand', async (event) => {
      if (event.commandName !== command) return
      await runner.run(scripts, 'beforeExecuteCommand', event, ...argumentsOf(event))
    })
  }
  if (anyHandles(scripts, 'afterExecuteCommand')) {
    source.on('afterExecuteCommand', async (event) => {
      if (event.commandName !== command) return
      const args = [...argumentsOf(event), event.rowsAffected]
      await runner.run(scripts, 'afterExecuteCommand', event, ...args)
    })
  }
}

function argumentsOf(event: CommandEvent): unknown[] {
  const { sql, commandName, parameters } = event
  const values = [...parameters].map(([name, value]) => toScriptValue(typeOf(event, name), value))
  return [sql, commandName, [...parameters.keys()], values]
}

/** A change's parameters are named after its fields. An undeclared one stays as it was sent. */
function typeOf({ schema, commandName, change }: CommandEvent, name: string): Field {
  const declared = schema.commands?.find((command) => command.name === commandName)?.parameters
  const types = change?.table.fields ?? declared ?? []
  return (
    types.find((type) => type.name === name) ??
    types.find((type) => change && `OLD_${type.name}` === name) ?? { name, dataType: 'WideMemo' }
  )
}
