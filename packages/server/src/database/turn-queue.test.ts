import { afterEach, beforeEach, expect, it, vi } from 'vitest'
import { TurnQueue } from './turn-queue.js'

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

it('lets callers in by order of arrival, however long a statement takes', async () => {
  const queue = new TurnQueue()
  const log: string[] = []
  const turns = ['a', 'b', 'c'].map(async (name) => {
    await queue.take()
    log.push(name)
    await queue.run(() => new Promise((done) => setTimeout(done, 600_000)))
    log.push(name)
    queue.release()
  })
  await Promise.all([...turns, vi.runAllTimersAsync()])
  expect(log.join('')).toBe('aabbcc')
})

it('fails a holder that waits for itself, and goes on', async () => {
  const queue = new TurnQueue()
  await queue.take()
  const refused = expect(queue.take()).rejects.toThrow('query through that transaction')
  await vi.advanceTimersByTimeAsync(30_000)
  await refused
  queue.release()
  await expect(queue.take()).resolves.toBeUndefined()
  expect(vi.getTimerCount()).toBe(0)
})
