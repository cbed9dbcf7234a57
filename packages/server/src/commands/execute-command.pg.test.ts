import { postgres, type TestDatabase } from '@valise/test-support/databases'
import { serviceOver } from '@valise/test-support/services'
import { afterAll, beforeAll, expect, it } from 'vitest'
import type { Schema } from '../index.js'

const SETUP = `
  create table doomed (id int);
  create function hang_up() returns trigger language plpgsql
    as 'begin perform pg_terminate_backend(pg_backend_pid()); perform pg_sleep(60); return null; end';
  create constraint trigger at_commit after insert on doomed initially deferred
    for each row execute function hang_up();
  create table code (id int unique initially deferred);
  create procedure third(inout share float8) language sql as 'select 1 / 3::float8';`

const commands: Schema['commands'] = [
  { name: 'loseCommit', sql: 'insert into doomed values (1)' },
  { name: 'failCommit', sql: 'insert into code values (1), (1)' },
  {
    name: 'third',
    sql: 'call third(null)',
    parameters: [{ name: 'share', dataType: 'Decimal', direction: 'output' }],
  },
]

let database: TestDatabase
beforeAll(async () => void (database = await postgres.open(SETUP)))
afterAll(() => database.close())

async function attempt(command: string) {
  const { service, log } = await serviceOver(database, { extra: { commands } })
  const events: string[] = []
  for (const name of ['afterCommit', 'afterRollback'] as const) {
    service.on(name, () => events.push(name))
  }
  const running = service.transport({ userId: 'ann' }).executeCommand(command)
  const { code } = await running.catch((error) => error)
  return { code, events, log }
}

it('reports a rollback when COMMIT is refused, and not when it gets no answer', async () => {
  expect(await attempt('failCommit')).toMatchObject({
    code: 'constraint',
    events: ['afterRollback'],
  })
  expect(await attempt('loseCommit')).toMatchObject({ code: 'database-unavailable', events: [] })
})

it('refuses a decimal output that the driver has made a float of', async () => {
  const { code, log } = await attempt('third')
  expect(code).toBe('internal-error')
  expect(JSON.stringify(log)).toContain('as a column of type text')
})
