import { ValiseError, type Rules, type Schema } from '@valise/protocol'
import type { RuleLimits } from '@valise/rules'
import { ruleBudget, ruleEvents, RuleScript, type RuleOwner } from '@valise/rules/internal'

/** A schema's scripts. In each list the shared script comes before the server's. */
export interface CompiledRules {
  readonly schema: readonly RuleScript[]
  readonly tables: ReadonlyMap<string, readonly RuleScript[]>
  readonly commands: ReadonlyMap<string, readonly RuleScript[]>
}

/** Throws `invalid-schema` for a script that does not compile, or has a handler that could not run. */
export function compileRules(schema: Schema, limits: RuleLimits | undefined): CompiledRules {
  const checked = ruleBudget(limits).limits
  const compile = (owner: RuleOwner, label: string, rules: Rules = {}): RuleScript[] =>
    (['shared', 'server'] as const).flatMap((side) => {
      const source = rules[side]
      if (!source) return []
      const name = side === 'shared' ? label : `${label}.server`
      const script = new RuleScript({ name, source }, checked)
      checkHandlers(script, owner, side)
      return [script]
    })
  const byName = (owner: RuleOwner, list: readonly { name: string; rules?: Rules }[] = []) =>
    new Map(list.map(({ name, rules }) => [name, compile(owner, name, rules)]))
  return {
    schema: compile('schema', 'schema', schema.rules),
    tables: byName('table', schema.tables),
    commands: byName('command', schema.commands),
  }
}

function checkHandlers(script: RuleScript, owner: RuleOwner, side: keyof Rules): void {
  for (const event of script.events) {
    const owners: readonly RuleOwner[] = ruleEvents[event]
    const home = !owners.includes(owner)
      ? `the rules of the ${owners.join(' or of the ')}`
      : event === 'onNewRow' && side === 'server' && 'the shared script, as only clients run it'
    if (!home) continue
    const message = `The rules of "${script.name}" have ${event}, which would never run there. Move it to ${home}.`
    throw new ValiseError('invalid-schema', message)
  }
}
