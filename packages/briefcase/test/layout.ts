// Data Abstract's single-file layout, read and written with none of Valise's code.
import assert from 'node:assert/strict'

export type Cell = null | number | bigint | string
/** A string is written in UTF-8, and bytes as they are. */
export type Text = string | Uint8Array

export interface LayoutField {
  name: Text
  type: keyof typeof codes
  key?: boolean
  logged?: boolean
}

export interface LayoutTable {
  kind: 'table'
  name: string
  fields: LayoutField[]
  rows: (Cell | Uint8Array)[][]
}

export interface LayoutChange {
  type: 'insert' | 'update' | 'delete'
  id: number
  status?: number
  message?: string
  old: Cell[]
  new: Cell[]
}

export interface LayoutDelta {
  kind: 'delta'
  name: string
  fields: LayoutField[]
  reduced: boolean
  changes: LayoutChange[]
}

export interface Layout {
  properties: [Text, Text][]
  elements: (LayoutTable | LayoutDelta)[]
}

const codes = { String: 1, Float: 3, AutoInc: 5, Integer: 6, LargeInt: 7, WideString: 11 }
const changeTypes = ['insert', 'update', 'delete'] as const

export function writeLayout({ properties, elements }: Layout): Buffer {
  const out: number[] = []
  const raw = (bytes: Iterable<number>) => void out.push(...bytes)
  const number = (size: number, write: (buffer: Buffer) => unknown) => {
    const buffer = Buffer.alloc(size)
    write(buffer)
    return buffer
  }
  const i32 = (value: number) => raw(number(4, (buffer) => buffer.writeInt32LE(value)))
  const str = (text: Text) => (i32(Buffer.from(text).length), raw(Buffer.from(text)))
  /** Leaves room for an offset, and returns the function that points it at the end. */
  const pointer = () => {
    const at = out.length
    i32(0)
    return () => out.splice(at, 4, ...number(4, (buffer) => buffer.writeInt32LE(out.length)))
  }
  const values = (fields: LayoutField[], row: (Cell | Uint8Array)[], bitIsNull: boolean) => {
    const mask = new Uint8Array(Math.ceil(fields.length / 8))
    row.forEach((cell, at) => (mask[at >> 3]! |= Number((cell === null) === bitIsNull) << (at & 7)))
    raw(mask)
    row.forEach((cell, at) => {
      const { type } = fields[at]!
      if (cell === null) return
      if (type === 'String') str(cell as Text)
      else if (type === 'WideString') str(Buffer.from(cell as string, 'utf16le'))
      else if (type === 'Float') raw(number(8, (to) => to.writeDoubleLE(cell as number)))
      else if (type === 'LargeInt') raw(number(8, (to) => to.writeBigInt64LE(cell as bigint)))
      else i32(cell as number)
    })
  }

  function table({ fields, rows }: LayoutTable) {
    raw([1])
    const endSchema = pointer()
    i32(fields.length)
    i32(5)
    for (const { name, type, key, logged = true } of fields) {
      const described = {
        Name: typeof name === 'string' ? name : new TextDecoder('gbk').decode(name),
        DataType: `dat${type}`,
        InPrimaryKey: key ? 'True' : 'False',
        LogChanges: logged ? 'True' : 'False',
        Size: '0',
      }
      Object.entries(described).flat().forEach(str)
    }
    i32(0)
    i32(12)
    endSchema()
    i32(rows.length)
    i32(fields.length)
    for (const { name, type } of fields) {
      str(name)
      raw([codes[type], 0, 0, 0, 0])
    }
    for (const row of rows) values(fields, row, true)
  }

  function delta({ fields, reduced, changes }: LayoutDelta) {
    i32(changes.length)
    if (changes.length === 0) return
    i32(fields.length)
    for (const { name, type } of fields) {
      str(name)
      raw([codes[type]])
    }
    const keys = fields.filter((field) => field.key)
    i32(keys.length)
    for (const { name } of keys) str(name)
    raw([Number(reduced)])
    i32(changes.length)
    for (const change of changes) {
      ;[changeTypes.indexOf(change.type), change.id, change.status ?? 0].forEach(i32)
      str(change.message ?? '')
      values(fields, change.old, false)
      values(fields, change.new, false)
    }
  }

  raw(Buffer.from('DABRC600'))
  const endProperties = pointer()
  i32(properties.length)
  properties.flat().forEach(str)
  endProperties()
  raw(Buffer.from('DABIN200'))
  const endElements = pointer()
  const offsets = elements.map((element) => {
    const offset = out.length
    if (element.kind === 'table') table(element)
    else delta(element)
    return offset
  })
  endElements()
  i32(elements.length)
  elements.forEach(({ kind, name }, at) => {
    i32(kind === 'table' ? 0 : 1)
    str(name)
    i32(offsets[at]!)
  })
  return Buffer.from(out)
}

/** Reads strictly: every byte must belong to something, and every offset must be true. */
export function readLayout(bytes: Uint8Array): Layout {
  const file = Buffer.from(bytes)
  let at = 0
  const take = (count: number) => file.subarray(at, (at += count))
  const i32 = () => take(4).readInt32LE()
  const str = () => take(i32()).toString()
  const many = <T>(count: number, read: () => T) => Array.from({ length: count }, read)
  const typeOf = (code: number) =>
    Object.entries(codes).find((pair) => pair[1] === code)![0] as LayoutField['type']
  const values = (fields: LayoutField[], bitIsNull: boolean): Cell[] => {
    const mask = take(Math.ceil(fields.length / 8))
    return fields.map(({ type }, position) => {
      if (Boolean(mask[position >> 3]! & (1 << (position & 7))) === bitIsNull) return null
      if (type === 'String') return str()
      if (type === 'WideString') return take(i32()).toString('utf16le')
      if (type === 'Float') return take(8).readDoubleLE()
      return type === 'LargeInt' ? take(8).readBigInt64LE() : i32()
    })
  }

  function table(name: string): LayoutTable {
    assert.equal(take(1)[0], 1, 'a table has its schema')
    const [schemaEnd, fieldCount, propertyCount] = [i32(), i32(), i32()]
    const schema = many(
      fieldCount,
      () => new Map(many(propertyCount, () => [str(), str()] as const)),
    )
    many(i32() * i32() * 2, str)
    assert.equal(at, schemaEnd)
    const rowCount = i32()
    const fields = many(i32(), () => ({ name: str(), type: typeOf(take(5)[0]!) })).map(
      (field, position) => ({ ...field, key: schema[position]!.get('InPrimaryKey') === 'True' }),
    )
    return { kind: 'table', name, fields, rows: many(rowCount, () => values(fields, true)) }
  }

  function delta(name: string): LayoutDelta {
    assert.notEqual(i32(), 0, 'a table with no changes has no delta')
    const logged = many(i32(), () => ({ name: str(), type: typeOf(take(1)[0]!) }))
    const keys = many(i32(), str)
    const fields = logged.map((field) => ({ ...field, key: keys.includes(field.name) }))
    const reduced = take(1)[0] === 1
    const changes = many(i32(), () => ({
      type: changeTypes[i32()]!,
      id: i32(),
      status: i32(),
      message: str(),
      old: values(fields, false),
      new: values(fields, false),
    }))
    return { kind: 'delta', name, fields, reduced, changes }
  }

  assert.equal(take(8).toString(), 'DABRC600')
  const streamStart = i32()
  const properties = many(i32(), (): [Text, Text] => [str(), str()])
  assert.equal(at, streamStart)
  assert.equal(take(8).toString(), 'DABIN200')
  const directoryStart = (at = i32())
  const directory = many(i32(), () => ({ kind: i32(), name: str(), offset: i32() }))
  assert.equal(at, file.length)
  at = streamStart + 12
  const elements = directory.map(({ kind, name, offset }) => {
    assert.equal(at, offset)
    return kind === 0 ? table(name) : delta(name)
  })
  assert.equal(at, directoryStart)
  return { properties, elements }
}
