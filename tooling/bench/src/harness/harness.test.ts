import { describe, expect, it } from 'vitest'
import { race } from './race.js'
import { judge, judgeGrowth } from './report.js'

const setting = { scale: 1, alone: false, cpuTime: false, databaseUrl: '' }
const options = { digest: (outcome: number) => outcome, rounds: 2, collect: false }

describe('race', () => {
  it('interleaves the contenders, each round starting with the next', async () => {
    const order: string[] = []
    const noting = (name: string) => () => () => (order.push(name), 1)
    await race(setting, { a: noting('a'), b: noting('b') }, options)
    expect(order.join('')).toBe('abbaab')
  })

  it('refuses contenders that disagree, with each other or with what is expected', async () => {
    const drifting = { a: () => () => 0, b: (round: number) => () => round }
    await expect(race(setting, drifting, options)).rejects.toThrow('b gave 2, and not 0')
    const wrong = race(setting, { a: () => () => 1 }, { ...options, expected: 2 })
    await expect(wrong).rejects.toThrow('a gave 1, and not 2')
  })
})

describe('verdicts', () => {
  const figures = { Valise: 10, slow: 50, fast: 8 }

  it.each([
    [{ peer: 'slow', lead: 5 }, true],
    [{ peer: 'slow', lead: 6 }, false],
    [{ peer: 'best', lead: 1 }, false],
    [{ peer: 'fast', within: 1.25 }, true],
    [{ peer: 'fast', within: 1.2 }, false],
    [{ peer: 'absent', within: 9 }, false],
    [{ under: 10 }, false],
  ])('judges %o', (target, met) => {
    expect(judge(figures, target).met).toBe(met)
  })

  it('tells quadratic growth from linear', () => {
    const taking = (Valise: number) => ({ title: '', unit: 'ms' as const, figures: { Valise } })
    expect([11, 100].map((ms) => judgeGrowth(taking(1), taking(ms)).met)).toEqual([true, false])
  })
})
