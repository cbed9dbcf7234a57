import { Parser } from 'acorn'

/** The parts of acorn that its plugins build on, and that its types leave out. */
interface ScopeTracking {
  enterScope(flags: number): void
  currentScope(): { var: string[]; lexical: string[]; functions: string[] }
}

/** A list of names that answers acorn's only question, whether it has one, without a search. */
class NameList extends Array<string> {
  #names: Set<string> | undefined

  override push(name: string): number {
    if (this.#names?.has(name)) return this.length
    this.#names = (this.#names ?? new Set<string>()).add(name)
    return super.push(name)
  }

  override indexOf(name: string): number {
    return this.#names?.has(name) ? 0 : -1
  }
}

/** acorn, except that a scope with very many declarations does not take quadratic time. */
export const ScriptParser: typeof Parser = Parser.extend((Base) => {
  const Tracking = Base as unknown as new () => ScopeTracking
  return class extends Tracking {
    override enterScope(flags: number): void {
      super.enterScope(flags)
      const scope = this.currentScope()
      scope.var = new NameList()
      scope.lexical = new NameList()
      scope.functions = new NameList()
    }
  } as unknown as typeof Parser
})
