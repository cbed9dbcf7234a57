import { ValiseError, type Field, type Value } from '@valise/protocol'
import type { ScriptBudget, ScriptEngine } from '@valise/script'
import { RowObject, type RuleRow } from '../objects/row-object.js'
import { RuleSession } from '../objects/rule-session.js'
import { openRealm } from '../scripts/open-realm.js'
import { ruleBudget, type RuleLimits } from '../scripts/rule-budget.js'
import { ruleError } from '../scripts/rule-error.js'
import { RuleScript, type RuleSource } from '../scripts/rule-script.js'

const ROW_EVENTS = ['onNewRow', 'beforePost', 'beforeDelete']
const OPTIONS = ['table', 'scripts', 'limits', 'log']

/** The handlers that run on a client's rows. */
export type RowEvent = 'onNewRow' | 'beforePost' | 'beforeDelete'

/** The table that rules are for, and the scripts that hold them. */
export interface TableRulesOptions {
  /** The table's name, for errors. */
  readonly table: string
  /** They run in this order, each in a realm of its own. */
  readonly scripts: readonly RuleSource[]
  /** What one event may spend. */
  readonly limits?: RuleLimits
  /** Takes what scripts log. By default it goes to the console. */
  readonly log?: (message: string) => void
}

/** One table's shared rules, as a client runs them: at once, with no database and no session. */
export class TableRules {
  readonly #options: TableRulesOptions
  readonly #scripts: readonly RuleScript[]
  readonly #budget: ScriptBudget
  readonly #session = new RuleSession()
  readonly #realms = new Map<RuleScript, ScriptEngine>()

  /** Throws `invalid-schema` for a script that does not compile. */
  constructor(options: TableRulesOptions) {
    for (const name of Object.keys(options)) refuseUnknown('option', name, OPTIONS)
    this.#options = options
    this.#budget = ruleBudget(options.limits)
    this.#scripts = options.scripts.map((source) => new RuleScript(source, options.limits))
  }

  /**
   * Calls the event's handlers. Throws `rule` if one refuses, and `rule-error` if one crashes or
   * spends its budget; what they had assigned by then is for the caller to take back. Pass the same
   * array of fields each time, since it is indexed once.
   */
  run(event: RowEvent, fields: readonly Field[], row: RuleRow): void {
    refuseUnknown('event', event, ROW_EVENTS)
    let object: RowObject | undefined
    this.#budget.refill()
    for (const script of this.#scripts) {
      if (!script.events.has(event)) continue
      object ??= new RowObject(fields, new ClientRow(fields, row, event !== 'beforeDelete'))
      try {
        const realm = this.#realms.get(script) ?? this.#open(script)
        if (realm.hasFunction(event)) realm.call(event, object)
      } catch (error) {
        throw ruleError(error, script, event, { table: this.#options.table })
      }
    }
  }

  #open(script: RuleScript): ScriptEngine {
    const { log = (message) => console.log(`[${script.name}]`, message) } = this.#options
    const session = this.#session.object
    const realm = openRealm({ budget: this.#budget, isServer: false, session, log })
    realm.run(script.script)
    this.#realms.set(script, realm)
    return realm
  }
}

function refuseUnknown(kind: string, name: string, known: readonly string[]): void {
  if (known.includes(name)) return
  const message = `TableRules has no ${kind} "${name}". It has: ${known.join(', ')}.`
  throw new ValiseError('invalid-option', message)
}

/** A rule may fill in a field that the user may not. Here that lasts for the event alone. */
class ClientRow implements RuleRow {
  readonly setAt: RuleRow['setAt']
  readonly #row: RuleRow
  #leftToServer: Map<number, Value> | undefined

  constructor(fields: readonly Field[], row: RuleRow, writable: boolean) {
    this.#row = row
    if (!writable || !row.setAt) return
    this.setAt = (position, value) => {
      if (fields[position]!.readOnly) (this.#leftToServer ??= new Map()).set(position, value)
      else row.setAt?.(position, value)
    }
  }

  getAt(position: number): Value | undefined {
    const held = this.#leftToServer?.get(position)
    return held === undefined ? this.#row.getAt(position) : held
  }
}
