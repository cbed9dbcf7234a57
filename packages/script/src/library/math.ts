import type { LazyMembers } from '../model/lazy-members.js'
import { toNumber } from '../runtime/conversions.js'
import { constant, each, method, table } from './members.js'

const UNARY = [
  'abs',
  'acos',
  'asin',
  'atan',
  'cbrt',
  'ceil',
  'cos',
  'exp',
  'floor',
  'log',
  'log10',
  'log2',
  'round',
  'sign',
  'sin',
  'sqrt',
  'tan',
  'trunc',
] as const

export const mathMembers: LazyMembers = table({
  ...each(['E', 'LN10', 'LN2', 'LOG10E', 'LOG2E', 'PI', 'SQRT1_2', 'SQRT2'], (name) =>
    constant(Math[name]),
  ),
  ...each(UNARY, (name) => {
    const compute = Math[name]
    return method(1, (root, _self, args) => compute(toNumber(root, args[0])))
  }),
  ...each(['atan2', 'pow'], (name) =>
    method(2, (root, _self, [x, y]) => Math[name](toNumber(root, x), toNumber(root, y))),
  ),
  ...each(['max', 'min', 'hypot'], (name) => {
    const compute = Math[name]
    return method(2, (root, _self, args) =>
      args.reduce<number>((result, value) => compute(result, toNumber(root, value)), compute()),
    )
  }),
  random: method(0, () => Math.random()),
})
