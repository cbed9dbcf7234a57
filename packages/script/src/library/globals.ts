import { EvalFunction } from '../compiler/eval-function.js'
import { EcmaScriptObject } from '../model/ecma-script-object.js'
import type { BuiltinName, GlobalObject } from '../model/global-object.js'
import type { LazyMember, LazyMembers } from '../model/lazy-members.js'
import { HIDDEN, PropertyValue } from '../model/property-value.js'
import type { ScriptValue } from '../model/script-value.js'
import { toNumber, toText } from '../runtime/conversions.js'
import { arrayClass } from './array.js'
import { booleanClass } from './boolean.js'
import type { BuiltinClass } from './builtin-class.js'
import { dateClass } from './date.js'
import { errorClass } from './errors.js'
import { functionClass } from './function.js'
import { paidFor, viaHost } from './host-library.js'
import { jsonMembers } from './json.js'
import { mathMembers } from './math.js'
import { constant, each, method, table } from './members.js'
import { numberClass } from './number.js'
import { objectClass, scriptObjectClass } from './object.js'
import { regExpClass } from './regexp.js'
import { stringClass } from './string.js'

const classes: Record<BuiltinName, BuiltinClass> = {
  Object: objectClass,
  Function: functionClass,
  Array: arrayClass,
  String: stringClass,
  Number: numberClass,
  Boolean: booleanClass,
  Date: dateClass,
  RegExp: regExpClass,
  Error: errorClass('Error'),
  EvalError: errorClass('EvalError'),
  RangeError: errorClass('RangeError'),
  ReferenceError: errorClass('ReferenceError'),
  SyntaxError: errorClass('SyntaxError'),
  TypeError: errorClass('TypeError'),
  URIError: errorClass('URIError'),
}

export function classIn(root: GlobalObject, name: BuiltinName): BuiltinClass {
  return name === 'Object' && root.irScript ? scriptObjectClass : classes[name]
}

function namespace(members: LazyMembers): LazyMember {
  return ({ root }, className) => {
    const object = Object.assign(new EcmaScriptObject(root), { className })
    return PropertyValue.data(object.withMembers(members), HIDDEN)
  }
}

/** Text that the host is about to parse or recode. */
function input(root: GlobalObject, value: ScriptValue): string {
  const text = toText(root, value)
  root.budget.step(12 + 2 * text.length)
  return text
}

const CODECS = { decodeURI, decodeURIComponent, encodeURI, encodeURIComponent, escape, unescape }

export const globalMembers: LazyMembers = table({
  undefined: constant(undefined),
  NaN: constant(NaN),
  Infinity: constant(Infinity),
  ...each(
    Object.values(classes).map(({ name }) => name),
    (name) =>
      ({ root }) =>
        PropertyValue.data(root.constructorOf(name), HIDDEN),
  ),
  Math: namespace(mathMembers),
  JSON: namespace(jsonMembers),
  globalThis: ({ root }) => PropertyValue.data(root, HIDDEN),
  eval: ({ root }) => PropertyValue.data(new EvalFunction(root), HIDDEN),
  isNaN: method(1, (root, _self, [value]) => Number.isNaN(toNumber(root, value))),
  isFinite: method(1, (root, _self, [value]) => Number.isFinite(toNumber(root, value))),
  parseInt: method(2, (root, _self, [text, radix]) =>
    parseInt(input(root, text), toNumber(root, radix)),
  ),
  parseFloat: method(1, (root, _self, [text]) => parseFloat(input(root, text))),
  ...Object.fromEntries(
    Object.entries(CODECS).map(([name, recode]) => [
      name,
      method(1, (root, _self, [value]) => {
        const text = input(root, value)
        return paidFor(
          root,
          viaHost(root, () => recode(text)),
        )
      }),
    ]),
  ),
})
