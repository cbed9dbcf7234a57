import { EcmaScriptObject } from '../ecma-script-object.js'
import type { ExecutionContext } from '../execution-context.js'
import type { GlobalObject } from '../global-object.js'
import type { LazyMember, LazyMembers } from '../lazy-members.js'
import { PropertyValue, READ_ONLY } from '../property-value.js'
import type { ScriptValue } from '../script-value.js'

/** `length` and `name`. Only functions are given this table. */
export const functionMembers: LazyMembers = new Map<string, LazyMember>([
  ['length', (owner) => PropertyValue.data((owner as FunctionObject).arity, READ_ONLY)],
  ['name', (owner) => PropertyValue.data((owner as FunctionObject).name, READ_ONLY)],
])

/** The base of the engine's functions. Every call passes its depth counter. */
export abstract class FunctionObject extends EcmaScriptObject {
  declare readonly name: string
  declare readonly arity: number

  constructor(
    root: GlobalObject,
    name: string,
    arity: number,
    prototype = root.prototypeOf('Function'),
  ) {
    super(root, prototype)
    this.className = 'Function'
    this.name = name
    this.arity = arity
    this.withMembers(functionMembers)
  }

  protected abstract execute(self: ScriptValue, args: readonly ScriptValue[]): ScriptValue

  get sourceText(): string {
    return 'function () { [native code] }'
  }

  override get isCallable(): boolean {
    return true
  }

  override callEx(
    _context: ExecutionContext,
    self: ScriptValue,
    ...args: ScriptValue[]
  ): ScriptValue {
    return this.invoke(self, args)
  }

  override construct(_context: ExecutionContext, ...args: ScriptValue[]): ScriptValue {
    return this.instantiate(args)
  }

  override instantiate(_args: readonly ScriptValue[]): ScriptValue {
    throw this.root.error('TypeError', `${this.name || 'The function'} is not a constructor`)
  }

  /** This is `ScriptBudget.within` without the closure, as it is the engine's hottest path. */
  override invoke(self: ScriptValue, args: readonly ScriptValue[]): ScriptValue {
    const { budget } = this.root
    budget.enter()
    const { position } = budget
    try {
      return this.execute(self, args)
    } catch (error) {
      throw budget.unwind(error)
    } finally {
      budget.depth--
      budget.position = position
    }
  }
}
