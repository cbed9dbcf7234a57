import { where, type DateTime, type Decimal, type TableQuery, type Where } from '../index.js'

interface Invoice {
  id: number
  views: bigint
  total: Decimal
  issued: DateTime
  city: string | null
  state: 'open' | 'paid'
  urgent: boolean
  scan: Uint8Array | null
}

declare function filter(condition: Where<Invoice> | ((row: Invoice) => boolean)): void
declare function fetch<Row>(query?: TableQuery<Row>): void

filter(where('total', '>', 10))
filter(where('total', 'between', ['1.50', 2n]))
filter(where('views', 'in', [1, 2n, where.parameter('views')]))
filter(where('issued', '>=', new Date()))
filter(where('city', 'not ilike', 'k%'))
filter(where('state', 'like', 'o%'))
filter(where('scan', 'is not', null))
filter(where('id', '<', where.field('views')))
filter(where(where.compute(where.field('total'), '*', 2), '>', where.field('id')))
filter(where.and(where('urgent', '=', true), where.not(where.or(where('state', '=', 'paid')))))
fetch<Invoice>({ where: where.or(where('id', '=', 1), where('city', 'is', null)) })
filter(where<Invoice>('id', '=', 1))

// @ts-expect-error There is no such field.
filter(where('totl', '>', 10))
// @ts-expect-error A number is not text.
filter(where('id', '=', '1'))
// @ts-expect-error It is not one of the labels.
filter(where('state', 'in', ['open', 'lost']))
// @ts-expect-error Nothing equals NULL.
filter(where('city', '=', null))
// @ts-expect-error Only text has patterns.
filter(where('id', 'like', '1%'))
// @ts-expect-error A decimal is a string, but not text.
filter(where('total', 'like', '1%'))
// @ts-expect-error It takes two bounds.
filter(where('id', 'between', [1]))
// @ts-expect-error The row's type reaches through `and` and `not`.
filter(where.and(where('id', '=', 1), where.not(where('urgent', '=', 1))))
// @ts-expect-error It reaches an operand.
filter(where('id', '<', where.field('vews')))
// @ts-expect-error It reaches into arithmetic.
filter(where(where.compute(where.field('totl'), '*', 2), '>', 1))
// @ts-expect-error It comes from an optional property too.
fetch<Invoice>({ where: where('city', '=', 1) })
// @ts-expect-error It can be given.
where<Invoice>('urgent', '=', 'yes')

// With no row type, any name goes, and any value that a cell or a setter takes.
const loose = where.and(where('anything', 'like', 'a%'), where('else', '<', new Date()))
loose satisfies Where
// @ts-expect-error An object is not a value.
where('anything', '=', {})
