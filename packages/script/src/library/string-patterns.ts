import { ArrayObject } from '../model/exotic/array-object.js'
import { RegExpObject } from '../model/exotic/regexp-object.js'
import { call, type Routine } from '../model/functions/task.js'
import type { GlobalObject } from '../model/global-object.js'
import { isCallable, type ScriptValue } from '../model/script-value.js'
import { Matcher, type Match } from '../regexp/matcher.js'
import { toNumber, toText } from '../runtime/conversions.js'
import { findText } from './find-text.js'
import { paidFor } from './host-library.js'
import { method, routine, type Members } from './members.js'
import { createRegExp, execute, matchArray } from './regexp.js'
import { TextBuilder } from './text-builder.js'
import { thisText } from './this-value.js'

type Finder = (from: number) => Match | undefined

function finder(root: GlobalObject, text: string, wanted: string | RegExpObject): Finder {
  if (typeof wanted !== 'string') {
    const matcher = new Matcher(root.budget, wanted.pattern, text)
    return (from) => matcher.find(from)
  }
  return (from) => {
    const index = from > text.length ? -1 : findText(root.budget, text, wanted, from)
    return index < 0 ? undefined : { index, end: index + wanted.length, groups: [wanted] }
  }
}

function allMatches(root: GlobalObject, text: string, wanted: string | RegExpObject): Match[] {
  if (typeof wanted !== 'string') wanted.put('lastIndex', 0)
  const find = finder(root, text, wanted)
  const matches: Match[] = []
  for (let match = find(0); match; match = find(Math.max(match.end, match.index + 1))) {
    root.budget.allocate(256)
    matches.push(match)
  }
  return matches
}

function isGlobal(wanted: ScriptValue): boolean {
  return wanted instanceof RegExpObject && wanted.pattern.flags.includes('g')
}

function toRegExp(root: GlobalObject, value: ScriptValue): RegExpObject {
  return value instanceof RegExpObject ? value : createRegExp(root, value)
}

/** What `$` and the characters at `at` stand for, and how many of those that takes. */
function placeholder(
  template: string,
  at: number,
  text: string,
  { index, end, groups }: Match,
): [string, number] {
  const sign = template.charAt(at)
  if (sign === '$') return ['$', 1]
  if (sign === '&') return [groups[0]!, 1]
  if (sign === '`') return [text.slice(0, index), 1]
  if (sign === "'") return [text.slice(end), 1]
  for (const digits of [template.slice(at, at + 2), sign]) {
    const group = /^\d+$/.test(digits) ? Number(digits) : 0
    if (group > 0 && group < groups.length) return [groups[group] ?? '', digits.length]
  }
  return ['$', 0]
}

function expand(output: TextBuilder, template: string, text: string, match: Match): void {
  let done = 0
  for (let at = template.indexOf('$'); at >= 0; at = template.indexOf('$', done)) {
    const [piece, taken] = placeholder(template, at + 1, text, match)
    output.add(template.slice(done, at))
    output.add(piece)
    done = at + 1 + taken
  }
  output.add(template.slice(done))
}

function* replace(
  root: GlobalObject,
  self: ScriptValue,
  [search, replacement]: readonly ScriptValue[],
  all: boolean,
): Routine {
  const text = thisText(root, self)
  const wanted = search instanceof RegExpObject ? search : toText(root, search)
  if (all && typeof wanted !== 'string' && !isGlobal(wanted)) {
    throw root.error('TypeError', 'replaceAll needs a regular expression with the g flag')
  }
  const template = isCallable(replacement) ? replacement : toText(root, replacement)
  const matches =
    all || isGlobal(wanted)
      ? allMatches(root, text, wanted)
      : [typeof wanted === 'string' ? finder(root, text, wanted)(0) : execute(wanted, text)]
  const output = new TextBuilder(root.budget)
  let done = 0
  for (const match of matches) {
    if (match === undefined) return text
    output.add(text.slice(done, match.index))
    if (typeof template === 'string') expand(output, template, text, match)
    else
      output.add(
        toText(root, yield call(template, undefined, [...match.groups, match.index, text])),
      )
    done = match.end
  }
  output.add(text.slice(done))
  return output.join()
}

function split(root: GlobalObject, text: string, find: Finder, limit: number): ScriptValue[] {
  if (text === '') return find(0) ? [] : [text]
  const pieces: ScriptValue[] = []
  let done = 0
  for (let from = 0; from < text.length && pieces.length < limit;) {
    const match = find(from)
    if (!match || match.index >= text.length) break
    if (match.end === done) {
      from++
      continue
    }
    root.budget.allocate(16 * match.groups.length)
    pieces.push(paidFor(root, text.slice(done, match.index)))
    for (const group of match.groups.slice(1)) pieces.push(group)
    from = done = match.end
  }
  pieces.push(paidFor(root, text.slice(done)))
  return pieces
}

/** The methods of strings that take a regular expression. */
export const patternMembers: Members = {
  match: method(1, (root, self, [value]) => {
    const text = thisText(root, self)
    const regexp = toRegExp(root, value)
    if (!isGlobal(regexp)) return matchArray(root, execute(regexp, text), text)
    const found = allMatches(root, text, regexp).map(({ groups }) => groups[0])
    return found.length === 0 ? null : new ArrayObject(root, found)
  }),
  search: method(
    1,
    (root, self, [value]) =>
      finder(root, thisText(root, self), toRegExp(root, value))(0)?.index ?? -1,
  ),
  replace: routine(2, (root, self, args) => replace(root, self, args, false)),
  replaceAll: routine(2, (root, self, args) => replace(root, self, args, true)),
  split: method(2, (root, self, [separator, most]) => {
    const text = thisText(root, self)
    const limit = (most === undefined ? -1 : toNumber(root, most)) >>> 0
    const wanted = separator instanceof RegExpObject ? separator : toText(root, separator)
    const pieces =
      separator === undefined ? [text] : split(root, text, finder(root, text, wanted), limit)
    return new ArrayObject(root, pieces.slice(0, limit))
  }),
}
