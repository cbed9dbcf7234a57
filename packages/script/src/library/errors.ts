import { ErrorObject, type ErrorType } from '../model/exotic/error-object.js'
import type { LazyMember } from '../model/lazy-members.js'
import { HIDDEN, PropertyValue } from '../model/property-value.js'
import { isObject } from '../model/script-value.js'
import { toText } from '../runtime/conversions.js'
import { builtinClass, type BuiltinClass } from './builtin-class.js'
import { method } from './members.js'

const toString: LazyMember = method(0, (root, self) => {
  if (!isObject(self)) throw root.error('TypeError', 'The receiver of toString is not an object')
  const read = (key: string, fallback: string): string => {
    const value = self.get(key)
    return value === undefined ? fallback : toText(root, value)
  }
  const name = read('name', 'Error')
  const message = read('message', '')
  return name && message
    ? root.budget.concatenate(root.budget.concatenate(name, ': '), message)
    : name || message
})

export function errorClass(name: ErrorType): BuiltinClass {
  const isBase = name === 'Error'
  return builtinClass({
    name,
    arity: 1,
    parent: isBase ? undefined : 'Error',
    construct: (root, [message]) =>
      new ErrorObject(root, name, message === undefined ? undefined : toText(root, message)),
    members: {
      name: () => PropertyValue.data(name, HIDDEN),
      message: () => PropertyValue.data('', HIDDEN),
      ...(isBase ? { toString } : undefined),
    },
  })
}
