import { RegExpObject } from '../model/exotic/regexp-object.js'
import { StringObject } from '../model/exotic/string-object.js'
import type { GlobalObject } from '../model/global-object.js'
import type { LazyMember } from '../model/lazy-members.js'
import type { ScriptValue } from '../model/script-value.js'
import { toInteger, toNumber, toText } from '../runtime/conversions.js'
import { builtinClass, type BuiltinClass } from './builtin-class.js'
import { findText } from './find-text.js'
import { paidFor } from './host-library.js'
import { each, method } from './members.js'
import { patternMembers } from './string-patterns.js'
import { thisText, thisValue } from './this-value.js'

function fromArguments(root: GlobalObject, args: readonly ScriptValue[]): string {
  return args.length === 0 ? '' : toText(root, args[0])
}

function textMethod(
  arity: number,
  body: (root: GlobalObject, text: string, args: readonly ScriptValue[]) => ScriptValue,
): LazyMember {
  return method(arity, (root, self, args) => body(root, thisText(root, self), args))
}

function optionalInteger(root: GlobalObject, value: ScriptValue): number | undefined {
  return value === undefined ? undefined : toInteger(root, value)
}

function toNeedle(root: GlobalObject, value: ScriptValue): string {
  if (value instanceof RegExpObject)
    throw root.error('TypeError', 'Expected a string, not a regular expression')
  return toText(root, value)
}

function indexOf(root: GlobalObject, text: string, needle: string, from: ScriptValue): number {
  return findText(
    root.budget,
    text,
    needle,
    Math.min(Math.max(toInteger(root, from), 0), text.length),
  )
}

/** A method that makes one pass over the text. The locale's forms ignore the locale. */
function transform(
  name: 'toLowerCase' | 'toUpperCase' | 'trim' | 'trimStart' | 'trimEnd',
): LazyMember {
  return textMethod(0, (root, text) => {
    root.budget.step(text.length)
    return paidFor(root, text[name]())
  })
}

export const stringClass: BuiltinClass = builtinClass({
  name: 'String',
  arity: 1,
  call: (root, _self, args) => fromArguments(root, args),
  construct: (root, args) => new StringObject(root, fromArguments(root, args)),
  createPrototype: (root) => new StringObject(root, '', root.objectPrototype),
  statics: {
    fromCharCode: method(1, (root, _self, codes) =>
      paidFor(root, codes.map((code) => String.fromCharCode(toNumber(root, code))).join('')),
    ),
  },
  members: {
    ...patternMembers,
    ...each(['toString', 'valueOf'], () =>
      method(0, (root, self) => thisValue(root, self, 'String')),
    ),
    ...each(['charAt', 'charCodeAt', 'codePointAt', 'at'], (name) =>
      textMethod(1, (root, text, args) => text[name](toInteger(root, args[0]))),
    ),
    ...each(['slice', 'substring', 'substr'], (name) =>
      textMethod(2, (root, text, [start, end]) =>
        paidFor(root, text[name](toInteger(root, start), optionalInteger(root, end))),
      ),
    ),
    ...each(['toLowerCase', 'toUpperCase', 'trim', 'trimStart', 'trimEnd'], transform),
    toLocaleLowerCase: transform('toLowerCase'),
    toLocaleUpperCase: transform('toUpperCase'),
    concat: textMethod(1, (root, text, args) =>
      args.reduce<string>((all, value) => root.budget.concatenate(all, toText(root, value)), text),
    ),
    indexOf: textMethod(1, (root, text, [needle, from]) =>
      indexOf(root, text, toText(root, needle), from),
    ),
    includes: textMethod(
      1,
      (root, text, [needle, from]) => indexOf(root, text, toNeedle(root, needle), from) >= 0,
    ),
    lastIndexOf: textMethod(1, (root, text, [value, from]) => {
      const needle = toText(root, value)
      const position = Math.trunc(toNumber(root, from))
      return findText(
        root.budget,
        text,
        needle,
        position < text.length ? Math.max(position, 0) : text.length,
        true,
      )
    }),
    ...each(['startsWith', 'endsWith'], (name) =>
      textMethod(1, (root, text, [value, position]) => {
        const needle = toNeedle(root, value)
        root.budget.step(needle.length >> 1)
        return text[name](needle, optionalInteger(root, position))
      }),
    ),
    ...each(['padStart', 'padEnd'], (name) =>
      textMethod(1, (root, text, [width, filler]) => {
        const length = toInteger(root, width)
        const padding =
          length <= text.length ? '' : filler === undefined ? ' ' : toText(root, filler)
        if (padding === '') return text
        root.budget.allocateString(length)
        return text[name](length, padding)
      }),
    ),
    repeat: textMethod(1, (root, text, [times]) => {
      const count = toInteger(root, times)
      if (count < 0 || count === Infinity)
        throw root.error('RangeError', `Cannot repeat ${count} times`)
      root.budget.allocateString(text.length * count)
      return text && text.repeat(count)
    }),
    localeCompare: textMethod(1, (root, text, [value]) => {
      const other = toText(root, value)
      root.budget.step(20 + 4 * (text.length + other.length))
      return text.localeCompare(other, 'en')
    }),
  },
})
