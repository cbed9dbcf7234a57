import { expect, it } from 'vitest'
import { formatDateTime, isPlainDateTime, parseDateTime } from './date-time.js'

it('calls a date-time plain exactly when it is canonical, leap days aside', () => {
  const two = (length: number) => Array.from({ length }, (_, n) => String(n).padStart(2, '0'))
  const dates = two(14).flatMap((month) => two(33).map((day) => `2026-${month}-${day}`))
  const times = [
    '23:59:59',
    '24:00:00',
    '00:60:00',
    '00:00:60',
    '01:02',
    '01:02:03.0',
    '01:02:03.10',
  ]
    .concat('01:02:03.000001', '01:02:03.0000001')
    .flatMap((time) => [`2026-01-01T${time}`, `2026-01-01T${time}Z`])
  for (const form of ['date', 'timestamp', 'timestamptz'] as const) {
    const isCanonical = (text: string) => {
      const parts = parseDateTime(text)
      return parts !== undefined && formatDateTime(parts, form) === text
    }
    const texts = [...dates, ...times, '0000-01-01']
    expect(texts.filter((text) => isPlainDateTime(text, form))).toEqual(texts.filter(isCanonical))
  }
})
