import { describe, expect, it } from 'vitest'
import { parseSchema, type Schema } from '../index.js'

const whole = {
  tables: [
    {
      name: 'order',
      description: 'What was bought',
      source: { schema: 'sales', table: 'Order' },
      sql: 'select * from sales."Order" where year = :year and {WHERE}',
      parameters: [{ name: 'year', dataType: 'Integer', databaseType: 'int2', direction: 'input' }],
      fields: [
        { name: 'id', dataType: 'AutoInc', column: 'Id', inPrimaryKey: true, hasDefault: true },
        { name: 'total', dataType: 'Decimal', precision: 5, scale: -2, logChanges: false },
        {
          name: '__proto__',
          dataType: 'WideString',
          databaseType: 'sales."Mo""od"',
          enumValues: [''],
        },
        {
          name: 'tags',
          dataType: 'WideMemo',
          databaseType: 'double precision[]',
          attributes: { ['__proto__']: 'x' },
        },
      ],
      uniqueKeys: [['total', '__proto__']],
      deleteCommandName: 'cancel',
      rules: { shared: '', server: '' },
    },
  ],
  relationships: [
    {
      name: 'r',
      masterTable: 'order',
      masterFields: ['id'],
      detailTable: 'order',
      detailFields: ['total'],
    },
  ],
  commands: [
    {
      name: 'cancel',
      sql: 'select 1',
      isPublic: false,
      parameters: [{ name: 'a', dataType: 'Guid' }],
    },
  ],
  updateRules: [{ table: 'order', changeTypes: ['delete'], onFailure: 'continue' }],
} satisfies Schema

/** The schema with the value at a dotted path replaced. */
function changed(path: string, value: unknown): unknown {
  const schema = JSON.parse(JSON.stringify(whole))
  const keys = path.split('.')
  keys.slice(0, -1).reduce((node, key) => node[key], schema)[keys.at(-1)!] = value
  return schema
}

describe('parseSchema', () => {
  it('returns a copy of a valid schema', () => {
    const parsed = parseSchema(whole)
    expect(parsed).toStrictEqual(whole)
    expect(parsed.tables[0].fields).not.toBe(whole.tables[0].fields)
  })

  it.each([[null], [[]], ['{}'], [undefined]])('refuses %j', (input) => {
    expect(() => parseSchema(input)).toThrow('it must be an object')
  })

  it.each<[string, unknown, string]>([
    ['table', [], 'it has the unknown key "table". It takes: tables,'],
    ['tables', undefined, 'tables is missing; it must be an array'],
    ['tables.0.name', 7, 'tables[0].name is 7'],
    ['tables.1', whole.tables[0], 'tables has "order" twice'],
    ['tables.0.readonly', true, 'tables["order"] has the unknown key "readonly"'],
    ['tables.0.isPublic', 'false', 'tables["order"].isPublic is "false"; it must be true or false'],
    ['tables.0.fields', [], 'tables["order"].fields is empty'],
    ['tables.0.fields.1.name', 'id', 'tables["order"].fields has "id" twice'],
    [
      'tables.0.fields.0.dataType',
      'int',
      'fields["id"].dataType is "int"; it must be one of String,',
    ],
    ['tables.0.fields.0.size', 1.5, 'fields["id"].size is 1.5'],
    ['tables.0.fields.0.column', 'a\0', 'fields["id"].column'],
    ['tables.0.fields.0.databaseType', 'int4); drop table t; --', 'fields["id"].databaseType'],
    ['tables.0.fields.0.databaseType', 'numeric(5,2)', "a type's name with no size"],
    ['tables.0.parameters.0.databaseType', 'int4\n', 'parameters["year"].databaseType'],
    [
      'tables.0.uniqueKeys.0.0',
      'sum',
      'uniqueKeys[0] names "sum", which is not a field of "order"',
    ],
    ['tables.0.deleteCommandName', 'toString', 'deleteCommandName names "toString"'],
    [
      'relationships.0.masterTable',
      'orders',
      'relationships["r"].masterTable names the table "orders"',
    ],
    ['relationships.0.detailFields', ['nope'], 'relationships["r"].detailFields names "nope"'],
    ['relationships.0.detailFields', ['id', 'total'], 'as many detailFields as masterFields'],
    [
      'commands.0.parameters.1',
      { name: 'a', dataType: 'Guid' },
      'commands["cancel"].parameters has "a" twice',
    ],
    ['updateRules.0.table', 'x', 'updateRules[0].table names the table "x"'],
    ['updateRules.0.changeTypes', ['upsert'], 'updateRules[0].changeTypes[0] is "upsert"'],
  ])('names the place when %s is %j', (path, value, message) => {
    expect(() => parseSchema(changed(path, value))).toThrow(
      expect.objectContaining({
        code: 'invalid-schema',
        message: expect.stringContaining(message),
      }),
    )
  })
})
