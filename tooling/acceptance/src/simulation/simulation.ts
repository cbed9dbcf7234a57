import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { RemoteDataAdapter, type DataTable } from '@valise/client'
import { introspect, type DataServiceOptions } from '@valise/server'
import { postgres, type TestDatabase } from '@valise/test-support/databases'
import { readAudit, readRows, reset, SETUP, TABLES } from './audited-database.js'
import { makeClients, type Client } from './client.js'
import { Journal } from './journal.js'
import { Ledger } from './ledger.js'
import { Network } from './network.js'
import type { Program } from './program.js'
import { Random } from './random.js'
import type { World } from './world.js'

const STEPS = 45
/** Giving up a failed master makes its details fail in turn, so draining takes several rounds. */
const MOST_ROUNDS = 20

export interface Outcome {
  /** The promises that were broken. */
  readonly problems: readonly string[]
  readonly journal: Journal
}

/** A database and two servers, on which seeds run one after another. */
export class Simulation {
  readonly #database: TestDatabase
  readonly #network: Network

  private constructor(database: TestDatabase, network: Network) {
    this.#database = database
    this.#network = network
  }

  static async open(options: Pick<DataServiceOptions, 'receipts'> = {}): Promise<Simulation> {
    const database = await postgres.open(SETUP)
    const schema = await introspect(database.db)
    return new Simulation(database, new Network({ ...options, schema, url: database.url }))
  }

  async run(seed: number): Promise<Outcome> {
    const [network, ledger, journal] = [this.#network, new Ledger(), new Journal()]
    const random = new Random(seed, 'steps')
    let id = 0
    const world: World = { seed, network, ledger, journal, hasFaults: true, nextId: () => ++id }
    const folder = await mkdtemp(join(tmpdir(), 'valise-simulation-'))
    let clients: Client[] = []
    try {
      await reset(this.#database)
      const adapter = new RemoteDataAdapter('http://127.0.0.1', {
        fetch: (url, init = {}) => network.fetch('', random, String(url), init),
      })
      clients = await makeClients(world, folder, await adapter.getTables(TABLES))
      network.startFaults(journal)
      for (let step = 0; step < STEPS; step++) {
        const program = await random.pick(clients)!.running()
        if (!program.isDead) program.act()
        network.step()
        if (random.chance(40)) await network.idle()
        else if (random.chance(60)) await new Promise(setImmediate)
      }
      world.hasFaults = false
      await network.stopFaults()
      journal.note('faults stopped')
      await this.#drain(clients, ledger)
      return { problems: ledger.problems(await readAudit(this.#database)), journal }
    } catch (error) {
      return { problems: [`unexpected error: ${(error as Error).stack}`], journal }
    } finally {
      for (const client of clients) await client.stop()
      await network.stopFaults()
      await rm(folder, { recursive: true, maxRetries: 3 })
    }
  }

  async close(): Promise<void> {
    this.#network.close()
    await this.#database.close()
  }

  /** Syncs, and gives up each change that is shown as failed, until all equal the database. */
  async #drain(clients: readonly Client[], ledger: Ledger): Promise<void> {
    let problems: string[] = []
    let inStep = new Set<Program>()
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const programs: Program[] = []
      for (const client of clients) {
        const program = await client.running()
        programs.push(program)
        if (inStep.has(program)) continue
        await program.settle()
        if (program.isDead) continue
        for (const row of program.tables.flatMap((table) => table.changedRows)) {
          if (!row.error) continue
          program.user.withdraw(row)
          row.resolveConflict('theirs')
        }
      }
      const rows = await readRows(this.#database)
      problems = programs.flatMap((program) => differences(program, rows))
      if (problems.length === 0) return
      inStep = new Set(programs.filter((program) => differences(program, rows).length === 0))
    }
    for (const problem of problems) ledger.report(problem)
  }
}

function differences({ tables, isDead }: Program, database: readonly string[]): string[] {
  if (isDead) return ['a client cannot stay up']
  const held = tables.flatMap(linesOf).sort()
  const pending = tables.flatMap((table) => table.changedRows)
  const odd = [...held, ...database].filter(
    (line) => !held.includes(line) || !database.includes(line),
  )
  return [
    ...pending.map((row) => `never drained: ${String(row.get('token'))}`),
    ...held.filter((line) => /-\d/.test(line)).map((line) => `temporary key: ${line}`),
    ...(held.join() === database.join() ? [] : [`differs from the database: ${odd.join(' ')}`]),
  ]
}

/** The rows as PostgreSQL prints them. */
function linesOf({ name, rows }: DataTable): string[] {
  return rows.map((row) => `${name}(${Object.values(row.toObject()).join()})`)
}
