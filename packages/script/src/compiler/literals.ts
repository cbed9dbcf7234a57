import type * as ast from 'acorn'
import { ArrayObject } from '../model/exotic/array-object.js'
import { RegExpObject } from '../model/exotic/regexp-object.js'
import { isObject, type ScriptValue } from '../model/script-value.js'
import { compilePattern } from '../regexp/compile-pattern.js'
import { toText } from '../runtime/conversions.js'
import { evaluateAll, NOTHING, operation, unary, type Expression } from './code.js'
import type { Context } from './context.js'
import { compileExpression } from './expressions.js'
import { compileFunction } from './functions.js'

const OBJECT_STEPS = 12

export function compileLiteral(node: ast.Literal, { unit }: Context): Expression {
  if (node.regex) {
    const pattern = compilePattern(
      node.regex.pattern,
      node.regex.flags,
      unit.limits,
      unit.position(node),
    )
    unit.cost += OBJECT_STEPS
    return { run: (frame) => new RegExpObject(frame.root, pattern) }
  }
  // What is left is a primitive, since the survey has refused bigints.
  const value = node.value as ScriptValue
  return { run: () => value }
}

export function compileTemplate(node: ast.TemplateLiteral, context: Context): Expression {
  const texts = node.quasis.map((quasi) => quasi.value.cooked!)
  const values = node.expressions.map((expression) =>
    unary(compileExpression(expression, context), (run) => (frame) => {
      const value = run(frame)
      return typeof value === 'string' ? value : toText(frame.root, value)
    }),
  )
  context.unit.cost += 4 * values.length
  return operation(values, (runs) => (frame) => {
    const { budget } = frame
    let text = texts[0]!
    for (let index = 0; index < runs.length; index++) {
      text = budget.concatenate(
        budget.concatenate(text, String(runs[index]!(frame))),
        texts[index + 1]!,
      )
    }
    return text
  })
}

export function compileArray({ elements }: ast.ArrayExpression, context: Context): Expression {
  const items = elements.map((element) => (element ? compileExpression(element, context) : NOTHING))
  const hasHoles = elements.includes(null)
  context.unit.cost += OBJECT_STEPS + (hasHoles ? 4 * items.length : 0)
  return operation(items, (runs) => (frame) => {
    const values = evaluateAll(runs, frame)
    if (!hasHoles) return new ArrayObject(frame.root, values)
    const array = new ArrayObject(frame.root)
    values.forEach((value, index) => elements[index] && array.addElement(index, value))
    array.put('length', values.length)
    return array
  })
}

export function compileObject(node: ast.ObjectExpression, context: Context): Expression {
  // The survey has refused spread and computed names.
  const members = (node.properties as ast.Property[]).map(({ key, kind, value }) => {
    const name = key.type === 'Identifier' ? key.name : String((key as ast.Literal).value)
    const code =
      kind !== 'init' && value.type === 'FunctionExpression'
        ? compileFunction(value, context, `${kind} ${name}`, true)
        : compileExpression(value, context, name)
    return { name, kind, code, isPrototype: name === '__proto__' && kind === 'init' }
  })
  context.unit.cost += OBJECT_STEPS + 6 * members.length
  return operation(
    members.map(({ code }) => code),
    (runs) => (frame) => {
      const object = frame.root.createObject()
      for (let index = 0; index < runs.length; index++) {
        const { name, kind, isPrototype } = members[index]!
        const value = runs[index]!(frame)
        if (!isPrototype) object.objectLiteralSet(name, kind, value)
        else if (value === null || isObject(value)) object.prototype = value
      }
      return object
    },
  )
}
