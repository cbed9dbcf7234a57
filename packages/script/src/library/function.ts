import { functionFromText } from '../compiler/eval-function.js'
import { BoundFunction } from '../model/functions/bound-function.js'
import { FunctionObject, functionMembers } from '../model/functions/function-object.js'
import { NativeFunction } from '../model/functions/native-function.js'
import { call } from '../model/functions/task.js'
import type { GlobalObject } from '../model/global-object.js'
import { isObject, type ScriptValue } from '../model/script-value.js'
import { lengthOf, toCallable, toText } from '../runtime/conversions.js'
import { forbiddenProperty } from '../runtime/forbidden-property.js'
import { builtinClass, type BuiltinClass } from './builtin-class.js'
import { each, method, routine } from './members.js'
import { TextBuilder } from './text-builder.js'

function toArguments(root: GlobalObject, list: ScriptValue): ScriptValue[] {
  if (list == null) return []
  if (!isObject(list)) throw root.error('TypeError', 'The arguments of apply must be array-like')
  const length = lengthOf(list)
  root.budget.cap('maxArguments', length)
  root.budget.step(4 * length)
  return Array.from({ length }, (_, index) => list.getIndex(index))
}

export const functionClass: BuiltinClass = builtinClass({
  name: 'Function',
  arity: 1,
  construct(root, args) {
    const parameters = new TextBuilder(root.budget)
    for (const name of args.slice(0, -1)) parameters.add(toText(root, name))
    return functionFromText(
      root,
      parameters.join(','),
      args.length > 0 ? toText(root, args.at(-1)) : '',
    )
  },
  createPrototype: (root) =>
    new NativeFunction(root, '', 0, { call: () => undefined }, root.objectPrototype),
  members: {
    ...Object.fromEntries(functionMembers),
    ...each(
      ['arguments', 'caller'],
      () =>
        ({ root }) =>
          forbiddenProperty(root, true),
    ),
    toString: method(0, (root, self) => {
      const callee = toCallable(root, self, 'The receiver of toString')
      return callee instanceof FunctionObject ? callee.sourceText : 'function () { [native code] }'
    }),
    call: routine(1, function* (root, self, args) {
      root.budget.step(args.length)
      return yield call(toCallable(root, self, 'The receiver of call'), args[0], args.slice(1))
    }),
    apply: routine(2, function* (root, self, [receiver, list]) {
      return yield call(
        toCallable(root, self, 'The receiver of apply'),
        receiver,
        toArguments(root, list),
      )
    }),
    bind: method(
      1,
      (root, self, args) =>
        new BoundFunction(toCallable(root, self, 'The receiver of bind'), args[0], args.slice(1)),
    ),
  },
})
