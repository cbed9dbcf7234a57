import { ScriptBudget } from '../budget/script-budget.js'
import type { ScriptError } from '../errors/script-error.js'
import { ThrownError } from '../errors/thrown-error.js'
import { createConstructor, createPrototype } from '../library/builtin-class.js'
import { classIn, globalMembers } from '../library/globals.js'
import { missingMethod } from '../library/script-object-members.js'
import { getMember } from '../runtime/member-access.js'
import { checkEngineOptions, type ScriptEngineOptions } from '../script-engine-options.js'
import { AccessFlags } from './access-flags.js'
import { EcmaScriptObject } from './ecma-script-object.js'
import { ExecutionContext } from './execution-context.js'
import { ArrayObject } from './exotic/array-object.js'
import { ErrorObject, type ErrorType } from './exotic/error-object.js'
import { NativeFunction } from './functions/native-function.js'
import { ScriptObject } from './script-object.js'
import { isObject, type ScriptValue } from './script-value.js'

export type BuiltinName =
  ErrorType | 'Object' | 'Function' | 'Array' | 'String' | 'Number' | 'Boolean' | 'Date' | 'RegExp'

/** A realm: the global variables, and a library of its own that is built as it is used. */
export class GlobalObject extends EcmaScriptObject {
  readonly budget: ScriptBudget
  /** What `call`, `callEx` and `construct` take. */
  readonly context: ExecutionContext = new ExecutionContext(this)
  /** `Object.prototype`. */
  readonly objectPrototype: EcmaScriptObject
  /** @internal */
  readonly allowEval: boolean
  /** @internal */
  readonly irScript: boolean
  /** @internal */
  readonly utc: boolean
  /** @internal Top-level `let` and `const`, which are no properties of the global object. */
  lexicals: Map<string, { value: ScriptValue; readonly constant: boolean }> | undefined
  /** @internal Until some index is read-only or an accessor, appending can ignore prototypes. */
  hasGuardedIndexes = false
  readonly #prototypes = new Map<BuiltinName, EcmaScriptObject>()
  readonly #constructors = new Map<BuiltinName, EcmaScriptObject>()

  constructor(options: ScriptEngineOptions = {}) {
    checkEngineOptions(options)
    const budget = options.budget ?? ownBudget(options)
    // The realm is its own root, and the base class needs only the budget until that is set.
    super({ budget } as GlobalObject, null)
    this.root = this
    this.budget = budget
    this.className = 'global'
    this.allowEval = options.allowEval ?? false
    this.irScript = options.irScript ?? true
    this.utc = options.utc ?? false
    this.prototype = this.objectPrototype = this.prototypeOf('Object')
    this.withMembers(globalMembers)
  }

  /** The original prototype of a built-in class, whatever a script has done to the globals. */
  prototypeOf(name: BuiltinName): EcmaScriptObject {
    let prototype = this.#prototypes.get(name)
    if (prototype === undefined) {
      this.#prototypes.set(name, (prototype = createPrototype(this, classIn(this, name))))
    }
    return prototype
  }

  /** @internal */
  constructorOf(name: BuiltinName): EcmaScriptObject {
    let maker = this.#constructors.get(name)
    if (maker === undefined) {
      this.#constructors.set(name, (maker = createConstructor(this, classIn(this, name))))
    }
    return maker
  }

  /** An empty object, as `{}` or `Object.create` makes. */
  createObject(prototype: EcmaScriptObject | null = this.objectPrototype): ScriptObject {
    return new ScriptObject(this, prototype)
  }

  /** An array of script values. Nothing is converted. */
  createArray(items: Iterable<ScriptValue> = []): EcmaScriptObject {
    return new ArrayObject(this, [...items])
  }

  /** A function over script values, for methods and accessors. Nothing is converted. */
  createFunction(
    name: string,
    body: (self: ScriptValue, args: readonly ScriptValue[]) => ScriptValue,
  ): EcmaScriptObject {
    return new NativeFunction(this, name, 0, { call: (_root, self, args) => body(self, args) })
  }

  /** An error to throw, which a script catches as its own `TypeError`, `RangeError` and so on. */
  error(type: ErrorType, message: string): ScriptError {
    return new ThrownError(this, new ErrorObject(this, type, message))
  }

  /** @internal The callee of `base.name(…)`. */
  findMethod(base: ScriptValue, name: string, flags: number = AccessFlags.None): ScriptValue {
    const method = getMember(this, base, name, flags)
    return method === undefined && this.irScript && isObject(base)
      ? missingMethod(base, name)
      : method
  }

  /** @internal For modules that `ScriptObject` itself imports. */
  isScriptObject(value: ScriptValue): boolean {
    return value instanceof ScriptObject
  }
}

function ownBudget({ limits }: ScriptEngineOptions): ScriptBudget {
  const budget = new ScriptBudget(limits)
  budget.refillsItself = true
  return budget
}
