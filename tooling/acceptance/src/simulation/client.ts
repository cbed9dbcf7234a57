import { join } from 'node:path'
import { MemoryBriefcase, type Briefcase } from '@valise/briefcase'
import { FileBriefcase, FolderBriefcase } from '@valise/briefcase/node'
import type { DataTable } from '@valise/client'
import { Program, type Style } from './program.js'
import { Random } from './random.js'
import type { World } from './world.js'

/** One writer of a briefcase, whose program is started again whenever it has crashed. */
export class Client {
  readonly #world: World
  readonly #name: string
  readonly #briefcase: string
  readonly #style: Style
  readonly #open: () => Promise<Briefcase>
  #program: Program | undefined
  #starts = 0

  constructor(
    world: World,
    briefcase: string,
    at: number,
    style: Style,
    open: () => Promise<Briefcase>,
  ) {
    this.#world = world
    this.#name = `${briefcase}${at}-${style}`
    this.#briefcase = briefcase
    this.#style = style
    this.#open = open
  }

  async running(): Promise<Program> {
    if (this.#program?.isDead === false) return this.#program
    await this.#program?.ended()
    const author = { name: `${this.#name}#${++this.#starts}`, briefcase: this.#briefcase }
    this.#world.journal.note('start', author.name)
    this.#program = new Program(this.#world, author, await this.#open())
    await this.#program.start(this.#style)
    return this.#program
  }

  async stop(): Promise<void> {
    this.#program?.crash()
    await this.#program?.ended()
  }
}

/** Three clients that hold `tables`. More often than not, two share a briefcase on disk. */
export async function makeClients(
  world: World,
  folder: string,
  tables: readonly DataTable[],
): Promise<Client[]> {
  const random = new Random(world.seed, 'clients')
  const withSync = (): Style => (random.chance(40) ? 'automatic' : 'paused')
  const Kind = random.chance(85) ? FileBriefcase : FolderBriefcase
  const isShared = random.chance(60)
  const [own, other] = [inMemory(), inMemory()]
  const shared = isShared ? (): Promise<Briefcase> => Kind.open(join(folder, 'trip')) : inMemory()
  for (const open of isShared ? [own, shared] : [own, shared, other]) {
    const briefcase = await open()
    briefcase.addTables(tables)
    await briefcase.writeBriefcase()
  }
  const either = (percent: number): Style => (random.chance(percent) ? 'plain' : withSync())
  return [
    new Client(world, 'A', 1, either(70), own),
    new Client(world, 'B', 1, withSync(), shared),
    isShared
      ? new Client(world, 'B', 2, either(20), shared)
      : new Client(world, 'C', 1, either(50), other),
  ]
}

function inMemory(): () => Promise<Briefcase> {
  let saved: Uint8Array | undefined
  return () => MemoryBriefcase.open(saved, { write: (bytes) => (saved = bytes) })
}
