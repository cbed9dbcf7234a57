import { expect, it } from 'vitest'
import { SortedSlots } from './sorted-slots.js'

it('agrees with a sorted set while it grows to many runs and shrinks to nothing', () => {
  const slots = new SortedSlots(7)
  const model = new Set([7])
  const check = () => {
    const sorted = [...model].sort((a, b) => a - b)
    expect([slots.first, slots.toArray()]).toEqual([sorted[0], sorted])
  }
  // Steps of a prime visit every slot twice, out of order.
  for (const [action, step] of [
    ['add', 1237],
    ['delete', 1],
    ['add', 2999],
    ['delete', 769],
  ] as const) {
    for (let turn = 0; turn < 6000; turn++) {
      slots[action]((turn * step) % 3000)
      model[action]((turn * step) % 3000)
      if (turn % 250 === 0) check()
    }
    check()
  }
})
