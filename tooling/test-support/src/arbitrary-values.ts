import type { Field, Value } from '@valise/protocol'
import { formatDateTime, shortestSingle, type DateTimeForm } from '@valise/protocol/internal'
import fc from 'fast-check'

/** PostgreSQL's first day and the last of its timestamps, in days since 1970. */
const [FIRST_DAY, LAST_DAY] = [-2_440_588, 106_762_939]

const digits = (maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...'00123456789'), minLength: 1, maxLength })

/** Canonical decimals of up to 30 digits on each side of the point. */
export const decimals: fc.Arbitrary<string> = fc
  .tuple(fc.bigInt(-(10n ** 30n), 10n ** 30n), fc.option(digits(30)))
  .map(([whole, fraction]) => (fraction === null ? `${whole}` : `${whole}.${fraction}`))

/** Any text that PostgreSQL can store, rich in what needs quoting somewhere. */
export const texts: fc.Arbitrary<string> = fc.oneof(
  fc.string({ unit: 'binary' }).map((text) => text.replaceAll('\0', '')),
  fc.string({ unit: fc.constantFrom(...'\'"\\{},%_$ \t\r\n\ufeff&é😀', 'NULL') }),
)

/** Floats spread evenly over their bit patterns, and crowded at the edges. */
export const singles: fc.Arbitrary<number> = fc
  .oneof(fc.float(), fc.noBias(fc.float()))
  .map(shortestSingle)

export const doubles: fc.Arbitrary<number> = fc.oneof(fc.double(), fc.noBias(fc.double()))

export function dateTimes(form: DateTimeForm): fc.Arbitrary<string> {
  const days = fc.oneof(
    fc.integer({ min: FIRST_DAY, max: LAST_DAY }),
    fc.integer({ min: -800_000, max: 3_000_000 }),
    fc.integer({ min: -30_000, max: 50_000 }),
    fc.constantFrom(Infinity, -Infinity),
  )
  const micros = fc
    .tuple(fc.nat(86_399), fc.oneof(fc.nat(999_999), fc.constantFrom(0, 500_000)))
    .map(([seconds, fraction]) => seconds * 1e6 + fraction)
  return fc.record({ days, micros }).map((parts) => formatDateTime(parts, form))
}

const typed = (
  databaseType: string,
  dataType: Field['dataType'],
  values: fc.Arbitrary<Value>,
): { field: Field; values: fc.Arbitrary<Value> } => ({
  field: { name: databaseType, dataType, databaseType },
  values: fc.option(values, { freq: 20 }),
})

/** A field, named after its PostgreSQL type, and its canonical values, for every kind of value. */
export const typedValues: readonly ReturnType<typeof typed>[] = [
  typed('int2', 'SmallInt', fc.integer({ min: -32_768, max: 32_767 })),
  typed('int4', 'Integer', fc.integer()),
  typed('int8', 'LargeInt', fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
  typed('float4', 'SingleFloat', singles),
  typed('float8', 'Float', doubles),
  typed(
    'numeric',
    'Decimal',
    fc.oneof(
      { weight: 9, arbitrary: decimals },
      fc.constantFrom('NaN', 'Infinity', '-Infinity', '1.5', '1.50'),
    ),
  ),
  typed('bool', 'Boolean', fc.boolean()),
  typed('text', 'WideMemo', texts),
  typed('uuid', 'Guid', fc.uuid()),
  typed('bytea', 'Blob', fc.uint8Array()),
  typed('date', 'DateTime', dateTimes('date')),
  typed('timestamp', 'DateTime', dateTimes('timestamp')),
  typed('timestamptz', 'DateTime', dateTimes('timestamptz')),
]
