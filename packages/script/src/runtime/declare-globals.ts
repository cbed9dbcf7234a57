import type { LexicalName } from '../compiler/declarations.js'
import type { GlobalObject } from '../model/global-object.js'
import { PropertyValue } from '../model/property-value.js'
import { UNINITIALIZED } from './frame.js'

export interface GlobalNames {
  readonly variables: readonly string[]
  readonly functions: readonly string[]
  readonly lexicals: readonly LexicalName[]
}

/** Adds a script's top-level names to the realm. Only those from an `eval` can be deleted. */
export function declareGlobals(
  root: GlobalObject,
  names: GlobalNames,
  configurable: boolean,
): void {
  const { variables, functions, lexicals } = names
  root.budget.step(8 * (variables.length + functions.length + lexicals.length))
  const isLexical = (name: string): boolean => root.lexicals?.has(name) ?? false
  const isPermanent = (name: string): boolean => root.getOwnProperty(name)?.configurable === false
  const taken =
    lexicals.find(({ name }) => isLexical(name) || isPermanent(name))?.name ??
    variables.find(isLexical) ??
    functions.find(isLexical)
  if (taken !== undefined) throw root.error('SyntaxError', `${taken} has already been declared`)

  for (const name of functions) {
    const attributes = { configurable: configurable && !isPermanent(name) }
    root.defineOwnProperty(name, PropertyValue.data(undefined, attributes))
  }
  for (const name of variables) {
    if (root.getOwnProperty(name)) continue
    root.defineOwnProperty(name, PropertyValue.data(undefined, { configurable }))
  }
  for (const { name, kind } of lexicals) {
    root.lexicals ??= new Map()
    root.lexicals.set(name, { value: UNINITIALIZED, constant: kind === 'const' })
  }
}
