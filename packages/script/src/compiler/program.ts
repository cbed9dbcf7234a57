import type { ScriptLimits } from '../budget/script-limits.js'
import { isStackOverflow } from '../errors/is-stack-overflow.js'
import { ScriptLimitError } from '../errors/script-limit-error.js'
import { declareGlobals } from '../runtime/declare-globals.js'
import { ancestor } from '../runtime/frame.js'
import { compileStatements, createFunctions } from './blocks.js'
import { NOTHING, type Expression, type Statement } from './code.js'
import { bodyContext, hasUseStrict, RESULT, type Context } from './context.js'
import { after, inFrame, metered, sequence } from './control-flow.js'
import { declaredFunctions, hoistVariables, lexicalNames } from './declarations.js'
import { Scope } from './scope.js'
import { Unit } from './unit.js'

/** A script's declarations become globals of the realm that runs it. */
export function compileScript(
  source: string,
  name: string,
  limits: ScriptLimits,
): { program: Expression; functionNames: string[] } {
  try {
    const unit = new Unit(source, name, limits)
    const context = bodyContext(unit, new Scope(undefined, 'block'), hasUseStrict(unit.body), true)
    const names = { ...variablesOf(context), lexicals: lexicalNames(unit.body) }
    // No function's body has been compiled yet, so these are all global.
    const inBlocks = [...unit.hoistedFunctions].map(({ id }) => id!.name)
    const program = compileProgram(context, {
      run: ({ root }) => void declareGlobals(root, names, false),
    })
    return { program, functionNames: [...new Set([...names.functions, ...inBlocks])] }
  } catch (error) {
    // The host's stack can run out before a raised `maxNesting` does.
    if (!isStackOverflow(error)) throw error
    throw new ScriptLimitError('maxNesting', limits.maxNesting, {
      scriptName: name,
      line: 1,
      column: 1,
    })
  }
}

/** The code of an `eval`. A direct one sees the scope of `caller`, and may add variables to it. */
export function compileEval(unit: Unit, caller: Context | undefined): Expression {
  const strict = (caller?.strict ?? false) || hasUseStrict(unit.body)
  const scope = new Scope(caller?.scope, strict ? 'function' : 'block')
  const context = bodyContext(unit, scope, strict, true)
  for (const { name, kind } of lexicalNames(unit.body)) scope.declare(name, kind)
  const names = { ...variablesOf(context), lexicals: [] }
  const all = [...names.functions, ...names.variables]
  if (strict) {
    for (const name of all) scope.declare(name, 'var')
    return compileProgram(context, NOTHING)
  }

  let hops = 0
  let owner: Scope | undefined = scope
  for (; owner && owner.kind !== 'function'; owner = owner.parent) hops += Number(owner.ownsFrame)
  const added = all.filter((name) => !owner?.bindings.has(name))
  return compileProgram(context, {
    run(frame) {
      if (!owner) return void declareGlobals(frame.root, names, true)
      const variables = (ancestor(frame, hops).object ??= frame.root.createObject(null))
      for (const name of added)
        if (!variables.hasProperty(name)) variables.addValue(name, undefined)
    },
  })
}

function variablesOf(context: Context): { variables: string[]; functions: string[] } {
  const { body } = context.unit
  return {
    variables: [...hoistVariables(body, context)],
    functions: [...new Set(declaredFunctions(body).map(({ id }) => id.name))],
  }
}

function compileProgram(context: Context, declare: Statement): Expression {
  const { unit, scope } = context
  const { slot } = scope.declare(RESULT, 'var')
  const body = sequence([
    metered({ scriptName: unit.name, line: 1, column: 1 }, 1, declare),
    createFunctions(declaredFunctions(unit.body), context, true),
    compileStatements(unit.body, context),
  ])
  return inFrame(
    (frame) => frame.child(scope.template),
    after(body, { run: (frame) => frame.slots[slot] }),
  )
}
