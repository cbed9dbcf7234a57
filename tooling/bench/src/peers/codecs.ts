import * as arrow from 'apache-arrow'
import avro from 'avsc'
import { Packr } from 'msgpackr'
import type { Grid } from '../data/digest-rows.js'
import { revive, toJson } from '../data/orders-json.js'
import { names, type Order } from '../data/orders.js'

export interface Codec {
  encode(orders: readonly Order[]): Uint8Array
  decode(packet: Uint8Array): Order[] | Grid
}

const json: Codec = {
  encode: (orders) => new TextEncoder().encode(JSON.stringify(toJson(orders))),
  decode: (packet) => revive(JSON.parse(new TextDecoder().decode(packet))),
}

const packr = new Packr({ useRecords: true })
const msgpackr: Codec = {
  // The result is a view of a buffer that msgpackr goes on filling, but never overwrites.
  encode: (orders) => packr.pack(orders),
  decode: (packet) => packr.unpack(packet),
}

// avsc reads a long as a number unless it is given a type of its own, and has no built-in dates.
const bigLong = avro.types.LongType.__with({
  fromBuffer: (buffer: Buffer) => buffer.readBigInt64LE(),
  toBuffer(value: bigint) {
    const buffer = Buffer.allocUnsafe(8)
    buffer.writeBigInt64LE(value)
    return buffer
  },
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'bigint',
  compare: (a: bigint, b: bigint) => Math.sign(Number(a - b)),
})

class AvroDate extends avro.types.LogicalType {
  override _fromValue(milliseconds: number): Date {
    return new Date(milliseconds)
  }
  override _toValue(date: unknown): number | undefined {
    return date instanceof Date ? date.getTime() : undefined
  }
}

const instant = { type: 'long', logicalType: 'timestamp-millis' }
const avroTypes: Record<keyof Order, unknown> = {
  id: 'int',
  customer: 'int',
  quantity: 'int',
  reference: bigLong,
  placed: instant,
  shipped: ['null', instant],
  amount: 'string',
  weight: ['null', 'double'],
  paid: 'boolean',
  status: 'string',
  city: 'string',
  note: ['null', 'string'],
}
const record = {
  type: 'record',
  name: 'Order',
  fields: names.map((name) => ({ name, type: avroTypes[name] })),
}
const avroOrders = avro.Type.forSchema({ type: 'array', items: record } as avro.Schema, {
  logicalTypes: { 'timestamp-millis': AvroDate },
})
let avroRoom = Buffer.alloc(0)

const avsc: Codec = {
  // `toBuffer` would encode twice to find the size, so it gets room enough.
  encode(orders) {
    if (avroRoom.length < orders.length * 200) avroRoom = Buffer.alloc(orders.length * 200)
    return Buffer.from(avroRoom.subarray(0, avroOrders.encode(orders, avroRoom)))
  },
  decode: (packet) =>
    avroOrders.fromBuffer(Buffer.from(packet.buffer, packet.byteOffset, packet.length)),
}

const arrowTypes: Record<keyof Order, arrow.DataType> = {
  id: new arrow.Int32(),
  customer: new arrow.Int32(),
  quantity: new arrow.Int32(),
  reference: new arrow.Int64(),
  placed: new arrow.TimestampMillisecond(),
  shipped: new arrow.TimestampMillisecond(),
  amount: new arrow.Utf8(),
  weight: new arrow.Float64(),
  paid: new arrow.Bool(),
  status: new arrow.Utf8(),
  city: new arrow.Utf8(),
  note: new arrow.Utf8(),
}

const apacheArrow: Codec = {
  encode(orders) {
    const vectors = names.map((name) => {
      const values = orders.map((order) => order[name])
      return [name, arrow.vectorFromArray(values, arrowTypes[name])]
    })
    return arrow.tableToIPC(new arrow.Table(Object.fromEntries(vectors)))
  },
  decode(packet) {
    const table = arrow.tableFromIPC(packet)
    const columns = names.map((name) => table.getChild(name)!)
    return { rowCount: table.numRows, get: (row, position) => columns[position]!.get(row) }
  },
}

export const codecs = { JSON: json, msgpackr, avsc, 'apache-arrow': apacheArrow }
