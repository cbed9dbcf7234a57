import { wrapPrimitive } from '../model/exotic/wrap-primitive.js'
import type { GlobalObject } from '../model/global-object.js'
import type { ScriptValue } from '../model/script-value.js'
import { spell, toInteger, toNumber } from '../runtime/conversions.js'
import { builtinClass, type BuiltinClass } from './builtin-class.js'
import { paidFor, viaHost } from './host-library.js'
import { constant, each, method } from './members.js'
import { thisValue, wrapperPrototype } from './this-value.js'

const CONSTANTS = [
  'MAX_VALUE',
  'MIN_VALUE',
  'NaN',
  'NEGATIVE_INFINITY',
  'POSITIVE_INFINITY',
  'EPSILON',
  'MAX_SAFE_INTEGER',
  'MIN_SAFE_INTEGER',
] as const

function fromArguments(root: GlobalObject, args: readonly ScriptValue[]): number {
  return args.length === 0 ? 0 : toNumber(root, args[0])
}

export const numberClass: BuiltinClass = builtinClass({
  name: 'Number',
  arity: 1,
  call: (root, _self, args) => fromArguments(root, args),
  construct: (root, args) => wrapPrimitive(root, fromArguments(root, args)),
  createPrototype: (root) => wrapperPrototype(root, 'Number', 0),
  statics: {
    ...each(CONSTANTS, (name) => constant(Number[name])),
    ...each(['isFinite', 'isInteger', 'isNaN', 'isSafeInteger'], (name) =>
      method(1, (_root, _self, [value]) => Number[name](value)),
    ),
  },
  members: {
    ...each(['toString', 'toFixed', 'toExponential', 'toPrecision'], (name) =>
      method(1, (root, self, [argument]) => {
        const value = thisValue(root, self, 'Number')
        const detail = argument === undefined ? undefined : toInteger(root, argument)
        const text = viaHost(root, () => value[name](detail))
        root.budget.step(40 + 8 * text.length)
        return paidFor(root, text)
      }),
    ),
    // A rule has to give one answer on client and server, whatever their locales.
    toLocaleString: method(0, (root, self) => spell(root, thisValue(root, self, 'Number'))),
    valueOf: method(0, (root, self) => thisValue(root, self, 'Number')),
  },
})
