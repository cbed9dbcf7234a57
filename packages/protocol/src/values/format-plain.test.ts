import { expect, it } from 'vitest'
import { FIRST_PLAIN_DAY, formatPlain, LAST_PLAIN_DAY } from './format-plain.js'

it('spells days from the first to the last as Date does', () => {
  const days = [FIRST_PLAIN_DAY, LAST_PLAIN_DAY, 11_016, -25_508]
  for (let day = FIRST_PLAIN_DAY; day < LAST_PLAIN_DAY; day += 997) days.push(day)
  const ours = days.map((day) => formatPlain(day, 86_399_999_000, 'timestamptz'))
  expect(ours).toEqual(days.map((day) => new Date((day + 1) * 86_400_000 - 1).toISOString()))
  expect([ours[0], ours[1]]).toEqual(['0001-01-01T23:59:59.999Z', '9999-12-31T23:59:59.999Z'])
})

it.each([
  [0, 'date', '1970-01-01'],
  [0, 'timestamp', '1970-01-01T00:00:00'],
  [0, 'timestamptz', '1970-01-01T00:00:00Z'],
  [1, 'timestamp', '1970-01-01T00:00:00.000001'],
  [1, 'timestamptz', '1970-01-01T00:00:00.000001Z'],
  [3_723_050_000, 'timestamp', '1970-01-01T01:02:03.05'],
  [500_000, 'timestamptz', '1970-01-01T00:00:00.5Z'],
] as const)('spells %i microseconds as a %s', (micros, form, text) => {
  expect(formatPlain(0, micros, form)).toBe(text)
})
