import { wrapPrimitive } from '../model/exotic/wrap-primitive.js'
import { builtinClass, type BuiltinClass } from './builtin-class.js'
import { method } from './members.js'
import { thisValue, wrapperPrototype } from './this-value.js'

export const booleanClass: BuiltinClass = builtinClass({
  name: 'Boolean',
  arity: 1,
  call: (_root, _self, [value]) => Boolean(value),
  construct: (root, [value]) => wrapPrimitive(root, Boolean(value)),
  createPrototype: (root) => wrapperPrototype(root, 'Boolean', false),
  members: {
    toString: method(0, (root, self) => String(thisValue(root, self, 'Boolean'))),
    valueOf: method(0, (root, self) => thisValue(root, self, 'Boolean')),
  },
})
