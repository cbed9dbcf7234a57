import { describeValue } from '../errors/describe-value.js'
import { ValiseError } from '../errors/valise-error.js'

/** Checks a piece of plain data and returns a copy. `place` names it in errors. */
export type Shape<T> = (input: unknown, place: string) => T

export function invalidSchema(place: string, fault: string): ValiseError {
  return new ValiseError('invalid-schema', `Invalid schema: ${place || 'it'} ${fault}.`)
}

/** Whatever passes a test. `wanted` completes "must be …". */
export function passing<T>(wanted: string, test: (input: unknown) => input is T): Shape<T> {
  return (input, place) => {
    if (test(input)) return input
    const found = input === undefined ? 'is missing' : `is ${describeValue(input)}`
    throw invalidSchema(place, `${found}; it must be ${wanted}`)
  }
}

export const text: Shape<string> = passing('a string', (input) => typeof input === 'string')
export const flag: Shape<boolean> = passing('true or false', (input) => typeof input === 'boolean')
const array = passing('an array', (input): input is unknown[] => Array.isArray(input))
const object = passing(
  'an object',
  (input): input is object => typeof input === 'object' && input !== null && !Array.isArray(input),
)

export function wholeNumber(least: number, most: number): Shape<number> {
  return passing(
    `a whole number from ${least} to ${most}`,
    (input): input is number =>
      Number.isInteger(input) && Number(input) >= least && Number(input) <= most,
  )
}

export function oneOf<const T extends string>(choices: readonly T[]): Shape<T> {
  const wanted = `one of ${choices.join(', ')}`
  return passing(wanted, (input): input is T => choices.some((choice) => choice === input))
}

export function optional<T>(shape: Shape<T>): Shape<T | undefined> {
  return (input, place) => (input === undefined ? undefined : shape(input, place))
}

/** An item that has a name is called by it, which is easier to find in a file than its index. */
export function listOf<T>(shape: Shape<T>): Shape<T[]> {
  return (input, place) =>
    Array.from(array(input, place), (item, index) => {
      const { name }: { name?: unknown } = Object(item)
      return shape(item, `${place}[${typeof name === 'string' ? JSON.stringify(name) : index}]`)
    })
}

export function recordOf<T>(shape: Shape<T>): Shape<Record<string, T>> {
  return (input, place) =>
    Object.fromEntries(
      Object.entries(object(input, place)).map(([key, item]) => [
        key,
        shape(item, `${place}.${key}`),
      ]),
    )
}

/** An object with these keys and no others. The compiler sees to it that none of `T`'s is missed. */
export function objectOf<T>(shapes: { [Key in keyof Required<T>]: Shape<T[Key]> }): Shape<T> {
  const known = new Map<string, Shape<unknown>>(Object.entries(shapes))
  return (input, place) => {
    const given = new Map(Object.entries(object(input, place)))
    for (const key of given.keys()) {
      if (known.has(key)) continue
      const keys = [...known.keys()].join(', ')
      throw invalidSchema(place, `has the unknown key ${describeValue(key)}. It takes: ${keys}`)
    }
    const entries = [...known].map(([key, shape]) => [
      key,
      shape(given.get(key), place ? `${place}.${key}` : key),
    ])
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined))
  }
}
