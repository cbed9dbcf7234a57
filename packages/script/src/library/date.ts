import type { EcmaScriptObject } from '../model/ecma-script-object.js'
import { wrapTime } from '../model/exotic/wrap-primitive.js'
import type { GlobalObject } from '../model/global-object.js'
import type { LazyMember } from '../model/lazy-members.js'
import { HIDDEN, PropertyValue } from '../model/property-value.js'
import { isObject, type ScriptValue } from '../model/script-value.js'
import { toCallable, toNumber, toObject, toPrimitive, toText } from '../runtime/conversions.js'
import { builtinClass, type BuiltinClass } from './builtin-class.js'
import { paidFor, viaHost } from './host-library.js'
import { each, method, type Members } from './members.js'
import { parseAsUtc, UtcDate } from './utc-date.js'

// The host's Date does the calendar's arithmetic, on numbers that have been converted here.

const CALENDAR_STEPS = 40
const TEXT_STEPS = 200

/** The parts of a date, each with the number of arguments that its setter takes. */
const PARTS = { FullYear: 3, Month: 2, Date: 1, Hours: 4, Minutes: 3, Seconds: 2, Milliseconds: 1 }

type Numbers = [number, number]

function thisDate(root: GlobalObject, self: ScriptValue): EcmaScriptObject {
  if (isObject(self) && self.className === 'Date') return self
  throw root.error('TypeError', 'The receiver is not a Date')
}

function hostDate(root: GlobalObject, self: ScriptValue): Date {
  root.budget.step(CALENDAR_STEPS)
  return dateAt(root, Number(thisDate(root, self).value))
}

function dateAt(root: GlobalObject, time: number): Date {
  return root.utc ? new UtcDate(time) : new Date(time)
}

/** At least one and at most `count` arguments. The host's functions take any number of them. */
function toNumbers(root: GlobalObject, args: readonly ScriptValue[], count: number): Numbers {
  root.budget.step(CALENDAR_STEPS)
  return [args[0], ...args.slice(1, count)].map((value) => toNumber(root, value)) as Numbers
}

function parse(root: GlobalObject, text: string): number {
  root.budget.flatten(text)
  root.budget.step(CALENDAR_STEPS + text.length)
  return root.utc ? parseAsUtc(text) : Date.parse(text)
}

function timeFrom(root: GlobalObject, args: readonly ScriptValue[]): number {
  if (args.length === 0) return Date.now()
  if (args.length > 1) {
    const parts = toNumbers(root, args, 7)
    return root.utc ? Date.UTC(...parts) : new Date(...parts).getTime()
  }
  const [value] = args
  const primitive = isObject(value) && value.className === 'Date' ? value.value : toPrimitive(value)
  return typeof primitive === 'string' ? parse(root, primitive) : Number(primitive)
}

function setter(
  arity: number,
  set: (date: Date, values: Numbers) => number,
  revives = false,
): LazyMember {
  return method(arity, (root, self, args) => {
    const date = hostDate(root, self)
    const wasInvalid = Number.isNaN(date.getTime())
    const time = set(date, toNumbers(root, args, arity))
    return wasInvalid && !revives ? NaN : (thisDate(root, self).value = time)
  })
}

function formatter(
  name: 'toString' | 'toDateString' | 'toTimeString' | 'toUTCString' | 'toISOString',
): LazyMember {
  return method(0, (root, self) => {
    const date = hostDate(root, self)
    root.budget.step(TEXT_STEPS)
    return paidFor(
      root,
      viaHost(root, () => date[name]()),
    )
  })
}

function partMembers(zone: '' | 'UTC'): Members {
  const members: Record<string, LazyMember> = {}
  for (const part of [...(Object.keys(PARTS) as (keyof typeof PARTS)[]), 'Day'] as const) {
    const get = `get${zone}${part}` as const
    members[get] = method(0, (root, self) => hostDate(root, self)[get]())
    if (part === 'Day') continue
    const set = `set${zone}${part}` as const
    members[set] = setter(
      PARTS[part],
      (date, values) => Reflect.apply(date[set], date, values),
      part === 'FullYear',
    )
  }
  return members
}

export const dateClass: BuiltinClass = builtinClass({
  name: 'Date',
  arity: 7,
  call(root) {
    root.budget.step(TEXT_STEPS)
    return paidFor(root, dateAt(root, Date.now()).toString())
  },
  construct: (root, args) => wrapTime(root, timeFrom(root, args)),
  statics: {
    now: method(0, () => Date.now()),
    parse: method(1, (root, _self, [text]) => parse(root, toText(root, text))),
    UTC: method(7, (root, _self, args) => Date.UTC(...toNumbers(root, args, 7))),
  },
  members: {
    ...partMembers(''),
    ...partMembers('UTC'),
    ...each(['getTime', 'valueOf'], () => method(0, (root, self) => thisDate(root, self).value)),
    getTimezoneOffset: method(0, (root, self) => hostDate(root, self).getTimezoneOffset()),
    setTime: setter(1, (date, [time]) => date.setTime(time), true),
    getYear: method(0, (root, self) => hostDate(root, self).getFullYear() - 1900),
    setYear: setter(
      1,
      (date, [year]) => date.setFullYear(year > -1 && year < 100 ? 1900 + Math.trunc(year) : year),
      true,
    ),
    ...each(['toString', 'toDateString', 'toTimeString', 'toUTCString', 'toISOString'], formatter),
    toGMTString: (owner) => PropertyValue.data(owner.get('toUTCString'), HIDDEN),
    toLocaleString: formatter('toString'),
    toLocaleDateString: formatter('toDateString'),
    toLocaleTimeString: formatter('toTimeString'),
    toJSON: method(1, (root, self) => {
      const object = toObject(root, self)
      const time = toPrimitive(object, 'number')
      if (typeof time === 'number' && !Number.isFinite(time)) return null
      return toCallable(root, object.get('toISOString'), 'toISOString').invoke(object, [])
    }),
  },
})
