import { expect, it } from 'vitest'
import { withRules, type Schema } from '../index.js'

const fields = [{ name: 'id', dataType: 'Integer' }] as const
const schema: Schema = {
  tables: [
    { name: 'sale', fields, rules: { shared: 'kept', server: 'old' } },
    { name: 'constructor', fields },
  ],
  commands: [{ name: 'ping', sql: 'select 1' }],
}

it('sets the scripts that it is given, in a copy', () => {
  const [sale, other] = schema.tables
  expect(withRules(schema, { sale: { server: 'new' } })).toStrictEqual({
    ...schema,
    tables: [{ ...sale, rules: { shared: 'kept', server: 'new' } }, other],
  })
  expect(sale!.rules).toEqual({ shared: 'kept', server: 'old' })
})

it('refuses rules that would never run', () => {
  expect(() => withRules(schema, { sael: { server: 'new' } })).toThrow('no table "sael"')
  expect(() => withRules(schema, { sale: Object({ sever: 'new' }) })).toThrow('sever')
  expect(() => withRules(schema, Object({ sale: 'function beforePost() {}' }))).toThrow('"sale"')
})
