import type { EcmaScriptObject } from '../ecma-script-object.js'
import type { GlobalObject } from '../global-object.js'
import type { ScriptValue } from '../script-value.js'
import { FunctionObject } from './function-object.js'
import { complete, type Routine, type Task } from './task.js'

export type Native<T = ScriptValue> = (
  root: GlobalObject,
  self: ScriptValue,
  args: readonly ScriptValue[],
) => T

export type NativeConstruct = (root: GlobalObject, args: readonly ScriptValue[]) => ScriptValue

/** A function that calls back into the script is a routine, so that the callback can wait. */
export type NativeBody =
  | { readonly call: Native; readonly construct?: NativeConstruct; readonly routine?: undefined }
  | { readonly routine: Native<Routine>; readonly construct?: undefined }

/** A function of the library. */
export class NativeFunction extends FunctionObject {
  readonly body: NativeBody

  constructor(
    root: GlobalObject,
    name: string,
    arity: number,
    body: NativeBody,
    prototype?: EcmaScriptObject,
  ) {
    super(root, name, arity, prototype)
    this.body = body
  }

  override get sourceText(): string {
    return `function ${this.name}() { [native code] }`
  }

  protected execute(self: ScriptValue, args: readonly ScriptValue[]): ScriptValue {
    const { body, root } = this
    if (body.routine === undefined) return body.call(root, self, args)
    root.budget.step(12)
    return complete(root.budget, body.routine(root, self, args))
  }

  override startCall(self: ScriptValue, args: readonly ScriptValue[]): Task | undefined {
    return this.body.routine?.(this.root, self, args)
  }

  override instantiate(args: readonly ScriptValue[]): ScriptValue {
    const { construct } = this.body
    if (construct === undefined) return super.instantiate(args)
    return this.root.budget.within(() => construct(this.root, args))
  }
}
