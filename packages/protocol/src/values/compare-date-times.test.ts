import { expect, it } from 'vitest'
import { compareDateTimes } from './date-time.js'

it('orders date-times whatever their lengths and forms', () => {
  // Those in one list are the same instant.
  const rising = [
    ['-infinity'],
    ['0001-01-01T00:00:00.5 BC'],
    ['2026-03-28T23:59:59.999999Z'],
    ['2026-03-29', '2026-03-29T00:00:00', '2026-03-29T00:00:00Z'],
    ['2026-03-29T00:00:00.000001'],
    ['2026-03-29T00:00:00.1', '2026-03-29T00:00:00.1Z'],
    ['2026-03-29T00:00:00.12', '2026-03-29T00:00:00.12Z'],
    ['2026-03-29T00:00:00.2Z'],
    ['2026-03-29T00:00:01Z'],
    ['10000-01-01T00:00:00'],
  ].flatMap((texts, rank) => texts.map((text) => ({ text, rank })))
  for (const a of rising) {
    const signs = rising.map((b) => Math.sign(compareDateTimes(a.text, b.text)))
    expect(signs, a.text).toEqual(rising.map((b) => Math.sign(a.rank - b.rank)))
  }
})
