import type { DataTableRow } from '@valise/datatable'
import { TableRules } from '@valise/rules'
import Interpreter from 'js-interpreter'
import { getQuickJS } from 'quickjs-emscripten'
import { fields, makeOrders, tableOf } from '../data/orders.js'
import type { Result, Setting } from '../harness/bench-case.js'
import { mapValues, race } from '../harness/race.js'

const CALLS = 5000

// ES5, which is all that js-interpreter reads.
const source = `function beforePost(row) {
  if (row.quantity <= 0) fail('The quantity must be positive.');
  if (row.weight !== null && row.weight > 5000) fail('That is too heavy to ship.');
  if (row.status === 'void' && row.paid) fail('A paid order cannot be void.');
  var rate = row.quantity >= 50 ? 0.1 : row.quantity >= 10 ? 0.05 : 0;
  if (row.customer % 2 === 0) rate += 0.02;
  var place = row.city.toUpperCase();
  if (place.indexOf('O') >= 0) rate += 0.01;
  row.note = place + ' ' + Math.round(rate * 100) + '%';
}`

/** Compiles the rule once. What it returns calls it on the row, whose fields are host accessors. */
type Engine = (row: DataTableRow) => (() => void) | Promise<() => void>

const valise: Engine = (row) => {
  const rules = new TableRules({ table: 'orders', scripts: [{ name: 'orders', source }] })
  return () => rules.run('beforePost', fields, row)
}

const quickJs: Engine = async (row) => {
  const vm = (await getQuickJS()).newContext()
  const object = vm.newObject()
  for (const [at, { name }] of fields.entries()) {
    vm.defineProp(object, name, {
      get() {
        const value = row.getAt(at)
        if (typeof value === 'number') return vm.newNumber(value)
        if (typeof value === 'boolean') return value ? vm.true : vm.false
        return value === null ? vm.null : vm.newString(String(value))
      },
      set: (handle) => row.setAt(at, vm.getString(handle)),
    })
  }
  vm.unwrapResult(vm.evalCode(source)).dispose()
  const rule = vm.getProp(vm.global, 'beforePost')
  return () => vm.unwrapResult(vm.callFunction(rule, vm.undefined, object)).dispose()
}

const jsInterpreter: Engine = (row) => {
  const interpreter = new Interpreter(source, (self, globals) => {
    const object = self.nativeToPseudo({})
    for (const [at, { name }] of fields.entries()) {
      self.setProperty(object, name, Interpreter.VALUE_IN_DESCRIPTOR, {
        get: self.createNativeFunction(() => row.getAt(at)),
        set: self.createNativeFunction((value: string) => row.setAt(at, value)),
      })
    }
    self.setProperty(globals, 'row', object)
  })
  // Parsed once, and not for each call.
  const call = { type: 'Program', body: [...new Interpreter('beforePost(row)').ast.body] }
  return () => {
    interpreter.appendCode(call)
    interpreter.run()
  }
}

export async function* run(setting: Setting): AsyncIterable<Result> {
  const engines = { Valise: valise, 'quickjs-emscripten': quickJs, 'js-interpreter': jsInterpreter }
  const contenders = mapValues(engines, (engine) => {
    const row = tableOf(makeOrders(1)).rowAtIndex(0)
    row.edit()
    const compiled = engine(row)
    return async () => {
      const rule = await compiled
      return () => {
        let notes = ''
        for (let call = 0; call < CALLS; call++) {
          row.set('quantity', 1 + (call % 100))
          rule()
          notes += row.get('note')
        }
        return notes
      }
    }
  })
  const times = await race(setting, contenders, { digest: (notes) => notes })
  yield {
    title: 'A ten-line rule on a live row',
    unit: 'µs',
    figures: mapValues(times, (ms) => (ms * 1000) / CALLS),
    targets: [
      { peer: 'quickjs-emscripten', lead: 5 },
      { peer: 'js-interpreter', lead: 3 },
    ],
  }
}
