import type { AST } from '@eslint-community/regexpp'

export type CharacterTest = (code: number) => boolean

export const isLineBreak: CharacterTest = (code) =>
  code === 10 || code === 13 || code === 0x2028 || code === 0x2029

const isDigit: CharacterTest = (code) => code >= 48 && code <= 57

export const isWord: CharacterTest = (code) =>
  isDigit(code) || code === 95 || ((code | 32) >= 97 && (code | 32) <= 122)

const WIDE_SPACES = new Set([0xa0, 0x1680, 0x2028, 0x2029, 0x202f, 0x205f, 0x3000, 0xfeff])

const isSpace: CharacterTest = (code) =>
  code < 128
    ? code === 32 || (code >= 9 && code <= 13)
    : (code >= 0x2000 && code <= 0x200a) || WIDE_SPACES.has(code)

let folded: Uint16Array | undefined
let variants: Map<number, number[]> | undefined

/** The form in which characters are compared when case is ignored. */
export function foldCase(code: number): number {
  if (code < 128) return code >= 97 && code <= 122 ? code - 32 : code
  folded ??= Uint16Array.from({ length: 0x10000 }, (_, each) => {
    const upper = String.fromCharCode(each).toUpperCase()
    return upper.length === 1 && upper.charCodeAt(0) >= 128 ? upper.charCodeAt(0) : each
  })
  return folded[code]!
}

/** Whether `test` accepts a character that folds as `code` does. */
function inAnyCase(test: CharacterTest, code: number): boolean {
  const upper = foldCase(code)
  if (upper < 128) return test(upper) || (upper >= 65 && upper <= 90 && test(upper + 32))
  if (variants === undefined) {
    variants = new Map()
    for (let each = 128; each < 0x10000; each++) {
      const key = foldCase(each)
      if (key !== each) variants.set(key, [...(variants.get(key) ?? []), each])
    }
  }
  return test(upper) || (variants.get(upper)?.some(test) ?? false)
}

type Single = AST.Character | AST.CharacterSet | AST.CharacterClass | AST.CharacterClassElement

/** The test for a node that matches one character. */
export function characterTest(node: Single, ignoreCase: boolean): CharacterTest {
  switch (node.type) {
    case 'Character': {
      const wanted = ignoreCase ? foldCase(node.value) : node.value
      return ignoreCase ? (code) => foldCase(code) === wanted : (code) => code === wanted
    }
    case 'CharacterClassRange': {
      const [min, max] = [node.min.value, node.max.value]
      return (code) => code >= min && code <= max
    }
    case 'CharacterClass': {
      const { negate } = node
      const tests = node.elements.map((element) => characterTest(element, false))
      const contains: CharacterTest = (code) => {
        for (const test of tests) if (test(code)) return true
        return false
      }
      return (code) => (ignoreCase ? inAnyCase(contains, code) : contains(code)) !== negate
    }
    case 'CharacterSet': {
      if (node.kind === 'any') return (code) => !isLineBreak(code)
      const test = node.kind === 'digit' ? isDigit : node.kind === 'space' ? isSpace : isWord
      return node.negate ? (code) => !test(code) : test
    }
    default:
      throw new Error(`${node.type} needs the v flag, which has been refused`)
  }
}
