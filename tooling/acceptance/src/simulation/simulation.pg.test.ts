import { expect, it, onTestFinished } from 'vitest'
import { Simulation } from './simulation.js'

async function open(options) {
  const simulation = await Simulation.open(options)
  onTestFinished(() => simulation.close())
  return simulation
}

it('loses, doubles and changes no edit, whatever fails', { timeout: 300_000 }, async () => {
  const simulation = await open()
  const events = new Set()
  for (let seed = 1; seed <= 16; seed++) {
    const { problems, journal } = await simulation.run(seed)
    expect(problems, `npm run simulate -- --seed ${seed}`).toEqual([])
    for (const event of journal.counts.keys()) events.add(event)
  }
  const faults = ['reply dropped', 'request duplicated', 'save failed', 'crash', 'conflict shown']
  expect([...events]).toEqual(expect.arrayContaining(faults))
})

it('catches an edit that is applied twice when there are no receipts', async () => {
  const simulation = await open({ receipts: false })
  let doubled
  for (let seed = 1; seed <= 30 && !doubled; seed++) {
    const { problems } = await simulation.run(seed)
    doubled = problems.find((problem) => problem.startsWith('applied twice'))
  }
  expect(doubled).toBeDefined()
})
