import type * as ast from 'acorn'
import { ScriptFunction, type FunctionCode } from '../runtime/script-function.js'
import { compileStatements, createFunctions } from './blocks.js'
import type { Expression } from './code.js'
import { bodyContext, hasUseStrict, type Context } from './context.js'
import { sequence } from './control-flow.js'
import { declaredFunctions, hoistVariables, lexicalNames } from './declarations.js'
import { Scope } from './scope.js'
import { nameOf } from './survey.js'

const CLOSURE_STEPS = 12

/** An expression that makes the function. An anonymous one takes `name`. */
export function compileFunction(
  node: ast.Function,
  outer: Context,
  name = '',
  isAccessor = false,
): Expression {
  const { unit } = outer
  const body = statementsOf(node)
  const strict = outer.strict || hasUseStrict(body)
  const scope = new Scope(outer.scope, 'function')
  scope.isDynamic = !strict && unit.facts.usesEval.has(node)
  const context = bodyContext(unit, scope, strict, false)

  const parameterNames = node.params.map(nameOf)
  const parameters = parameterNames.map((parameter) => scope.declare(parameter, 'var').slot)
  const functions = declaredFunctions(body)
  for (const { id } of functions) scope.declare(id.name, 'var')
  for (const lexical of lexicalNames(body)) scope.declare(lexical.name, lexical.kind)
  const declareIfFree = (free: string, kind: 'var' | 'callee'): number | undefined =>
    scope.bindings.has(free) ? undefined : scope.declare(free, kind).slot
  const argumentsSlot = unit.facts.usesArguments.has(node)
    ? declareIfFree('arguments', 'var')
    : undefined
  for (const variable of hoistVariables(body, context, parameterNames))
    scope.declare(variable, 'var')
  const ownName = node.type === 'FunctionExpression' ? node.id?.name : undefined

  const code: FunctionCode = {
    name: node.id?.name ?? name,
    sourceText: unit.source.slice(node.start, node.end),
    kind: isAccessor ? 'accessor' : node.type === 'ArrowFunctionExpression' ? 'arrow' : 'function',
    strict,
    template: scope.template,
    parameters,
    aliases: strict ? [] : aliasesOf(parameters),
    argumentsSlot,
    calleeSlot: ownName === undefined ? undefined : declareIfFree(ownName, 'callee'),
    isCaptured: argumentsSlot !== undefined || unit.facts.captures.has(node),
    body: sequence([createFunctions(functions, context), compileStatements(body, context)]),
  }
  unit.cost += CLOSURE_STEPS
  return { run: (frame) => new ScriptFunction(code, frame) }
}

function statementsOf({ body }: ast.Function): ast.Statement[] {
  if (body.type === 'BlockStatement') return body.body
  return [
    { type: 'ReturnStatement', argument: body, start: body.start, end: body.end, loc: body.loc },
  ]
}

/** Of several parameters with one name, only the last has an alias in `arguments`. */
function aliasesOf(parameters: readonly number[]): (number | undefined)[] {
  const last = new Map(parameters.map((slot, index) => [slot, index]))
  return parameters.map((slot, index) => (last.get(slot) === index ? slot : undefined))
}
