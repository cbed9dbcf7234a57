import { runInThisContext } from 'node:vm'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { ScriptEngine } from '../index.js'

const { pattern } = fc.letrec<{ pattern: string; term: string; atom: string }>((tie) => ({
  atom: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(
      'a',
      'b',
      'B',
      'é',
      '.',
      '\\d',
      '\\W',
      '\\s',
      '[a-c]',
      '[^b\\d]',
      '[É-Ö]',
      '[^]',
      '\\1',
      '\\2',
    ),
    fc
      .tuple(fc.constantFrom('(', '(?:', '(?=', '(?!'), tie('pattern'))
      .map(([open, inside]) => `${open}${inside})`),
  ),
  term: fc.oneof(
    {
      weight: 6,
      arbitrary: fc
        .tuple(
          tie('atom'),
          fc.constantFrom('', '', '', '*', '+', '?', '*?', '+?', '{2}', '{0,2}', '{1,2}?'),
        )
        .map((parts) => parts.join('')),
    },
    { weight: 1, arbitrary: fc.constantFrom('^', '$', '\\b', '\\B', '|') },
  ),
  pattern: fc.array(tie('term'), { maxLength: 3 }).map((terms) => terms.join('')),
}))

const uses = `(function (source, flags, text) {
  var pattern = new RegExp(source, flags), match = pattern.exec(text)
  return [match && [match.index].concat(match), pattern.lastIndex, text.replace(pattern, "<$1$&$'>"), text.split(pattern), text.search(pattern)]
})`

test('regular expressions match as the host’s do', () => {
  const ours = new ScriptEngine().run(uses) as (...args: string[]) => unknown
  const hosts = runInThisContext(uses)
  const text = fc.string({ unit: fc.constantFrom(...'aabbAB1 \néÉ'), maxLength: 7 })
  fc.assert(
    fc.property(pattern, fc.constantFrom('', 'g', 'i', 'm', 'gim'), text, (...args) => {
      expect(ours(...args)).toEqual(hosts(...args))
    }),
    { seed: 262, numRuns: 3000 },
  )
})

test('a long match needs no deep stack', () => {
  expect(new ScriptEngine().run(`/^(?:a|b)*$/.test('ab'.repeat(100000))`)).toBe(true)
})
