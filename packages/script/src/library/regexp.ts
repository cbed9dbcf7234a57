import { ArrayObject } from '../model/exotic/array-object.js'
import { RegExpObject } from '../model/exotic/regexp-object.js'
import type { GlobalObject } from '../model/global-object.js'
import type { LazyMember } from '../model/lazy-members.js'
import { isObject, type ScriptValue } from '../model/script-value.js'
import { compilePattern, type Pattern } from '../regexp/compile-pattern.js'
import { Matcher, type Match } from '../regexp/matcher.js'
import { compileOnDemand } from '../runtime/compile-on-demand.js'
import { toInteger, toText } from '../runtime/conversions.js'
import { builtinClass, type BuiltinClass } from './builtin-class.js'
import { paidFor } from './host-library.js'
import { getter, method } from './members.js'

const LINE_BREAKS: Partial<Record<string, string>> = {
  '\n': 'n',
  '\r': 'r',
  '\u2028': 'u2028',
  '\u2029': 'u2029',
}

export function createRegExp(
  root: GlobalObject,
  source: ScriptValue,
  flags?: ScriptValue,
): RegExpObject {
  const original = source instanceof RegExpObject ? source.pattern : undefined
  if (original && flags === undefined) return new RegExpObject(root, original)
  const text = original?.source ?? (source === undefined ? '' : toText(root, source))
  const letters = flags === undefined ? '' : toText(root, flags)
  // A syntax error is thrown again at the script's own position, so this one is never shown.
  const position = { scriptName: 'RegExp', line: 1, column: 1 }
  const pattern = compileOnDemand(root, text + letters, () =>
    compilePattern(text, letters, root.budget.limits, position),
  )
  return new RegExpObject(root, pattern)
}

/** One search, which reads and moves `lastIndex` as `exec` does. */
export function execute(regexp: RegExpObject, text: string): Match | undefined {
  const { root, pattern } = regexp
  const lastIndex = Math.max(toInteger(root, regexp.get('lastIndex')), 0)
  const isGlobal = pattern.flags.includes('g')
  const match = new Matcher(root.budget, pattern, text).find(isGlobal ? lastIndex : 0)
  if (isGlobal) regexp.put('lastIndex', match?.end ?? 0)
  return match
}

export function matchArray(
  root: GlobalObject,
  match: Match | undefined,
  text: string,
): ScriptValue {
  if (match === undefined) return null
  return new ArrayObject(root, match.groups).addValues(
    ['index', 'input', 'groups'],
    [match.index, text, undefined],
  )
}

/** The source as it would be written between slashes. */
function escapeSource(root: GlobalObject, { source }: Pattern): string {
  root.budget.step(4 * source.length)
  let escaped = ''
  let inClass = false
  let afterBackslash = false
  for (const character of source) {
    const lineBreak = LINE_BREAKS[character]
    if (!afterBackslash) {
      if (lineBreak || (character === '/' && !inClass)) escaped += '\\'
      if (character === '[' || character === ']') inClass = character === '['
    }
    escaped += lineBreak ?? character
    afterBackslash = !afterBackslash && character === '\\'
  }
  return paidFor(root, escaped || '(?:)')
}

function thisRegExp(root: GlobalObject, self: ScriptValue): RegExpObject {
  if (self instanceof RegExpObject) return self
  throw root.error('TypeError', 'The receiver is not a RegExp')
}

function attribute(
  read: (root: GlobalObject, pattern: Pattern) => ScriptValue,
  onPrototype?: string,
): LazyMember {
  return getter((root, self) =>
    self === root.prototypeOf('RegExp') ? onPrototype : read(root, thisRegExp(root, self).pattern),
  )
}

export const regExpClass: BuiltinClass = builtinClass({
  name: 'RegExp',
  arity: 2,
  construct: (root, [source, flags]) => createRegExp(root, source, flags),
  call(root, _self, [source, flags]) {
    const isOwn =
      source instanceof RegExpObject && source.get('constructor') === root.constructorOf('RegExp')
    return isOwn && flags === undefined ? source : createRegExp(root, source, flags)
  },
  members: {
    source: attribute(escapeSource, '(?:)'),
    flags: attribute((_root, { flags }) => flags, ''),
    global: attribute((_root, { flags }) => flags.includes('g')),
    ignoreCase: attribute((_root, { flags }) => flags.includes('i')),
    multiline: attribute((_root, { flags }) => flags.includes('m')),
    exec: method(1, (root, self, [value]) => {
      const regexp = thisRegExp(root, self)
      const text = toText(root, value)
      return matchArray(root, execute(regexp, text), text)
    }),
    test: method(
      1,
      (root, self, [value]) => execute(thisRegExp(root, self), toText(root, value)) !== undefined,
    ),
    toString: method(0, (root, self) => {
      if (!isObject(self)) throw root.error('TypeError', 'The receiver is not an object')
      return paidFor(
        root,
        `/${toText(root, self.get('source'))}/${toText(root, self.get('flags'))}`,
      )
    }),
  },
})
