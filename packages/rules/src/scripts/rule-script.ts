import { ValiseError } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'
import { Script, type ScriptLimits } from '@valise/script'
import { ruleEventNames, type RuleEvent } from './rule-events.js'

/** A script's text, and the name that its errors carry. */
export interface RuleSource {
  readonly name: string
  readonly source: string
}

/** A compiled script and the events that it handles. It holds no state. */
export class RuleScript {
  readonly script: Script
  readonly events: ReadonlySet<RuleEvent>

  /** Throws `invalid-schema`, naming the script, the line and the column. */
  constructor({ name, source }: RuleSource, limits?: Partial<ScriptLimits>) {
    try {
      this.script = new Script(source, { name, limits })
    } catch (cause) {
      const message = `The rules of "${name}" do not compile. ${messageOf(cause)}`
      throw new ValiseError('invalid-schema', message, { cause })
    }
    // Events are wired before any script has run, so a handler in a variable is told by its text.
    const handles = (event: RuleEvent): boolean =>
      this.script.functionNames.includes(event) ||
      new RegExp(`\\b${event}(?:['"]\\])?\\s*=(?!=)`).test(source)
    this.events = new Set(ruleEventNames.filter(handles))
  }

  get name(): string {
    return this.script.name
  }
}
