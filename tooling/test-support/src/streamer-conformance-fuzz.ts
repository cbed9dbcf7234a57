import { ValiseError, type Dataset, type Delta } from '@valise/protocol'
import { coerceValue, sameValue } from '@valise/protocol/internal'
import type { DataStreamer } from '@valise/streamer'

/** Counts and lengths that a careless reader would believe. */
const FORGED = [0, 1, -1, -2, 0x7fff_ffff, -0x8000_0000, 0x4000_0000, 0xffff, 1_000_000]
/** Text that has a meaning in JSON or XML. */
const TOKENS = '{ } [ ] , : " \\ null 1e999 - . < > </ /> & &#0; <!-- ]]> = \0 \ufeff'.split(' ')

/** Damaged copies of a valid packet: the same ones for the same seed. */
export function* mutationsOf(packet: Uint8Array, count: number, seed = 1): Iterable<Uint8Array> {
  let state = seed
  const below = (bound: number): number => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0
    return Math.floor((state / 2 ** 32) * bound)
  }
  const pick = <T>(items: readonly T[]): T => items[below(items.length)]!
  const forged = (): number[] => [...new Uint8Array(Int32Array.of(pick(FORGED)).buffer)]
  const mutations: ((bytes: number[], at: number) => unknown)[] = [
    (bytes, at) => (bytes[at]! ^= 1 << below(8)),
    (bytes, at) => (bytes[at]! ^= 1 << below(8)),
    (bytes, at) => (bytes[at] = below(256)),
    (bytes, at) => (bytes[at] = 48 + below(10)),
    (bytes, at) => bytes.splice(at, 4, ...forged()),
    (bytes, at) => bytes.splice(at, 1 + below(16)),
    (bytes, at) => bytes.splice(at, 8, ...bytes.slice(below(bytes.length)).slice(0, 8)),
    (bytes, at) => bytes.splice(at, 0, ...bytes.slice(at, at + below(64))),
    (bytes, at) => bytes.splice(at, below(2), ...new TextEncoder().encode(pick(TOKENS))),
    (bytes, at) => bytes.splice(at),
  ]
  for (let made = 0; made < count; made++) {
    const bytes = Array.from(packet)
    do pick(mutations)(bytes, below(bytes.length))
    while (below(4) === 0)
    yield Uint8Array.from(bytes)
  }
}

/**
 * Gives `read` mutations of the packet, and counts the outcomes. Anything but a result or a
 * `ValiseError` is thrown, with the number of the mutation that caused it.
 */
export async function fuzz(
  packet: Uint8Array,
  read: (bytes: Uint8Array) => unknown,
  { count = 500, seed = 1 } = {},
): Promise<{ accepted: number; refused: number }> {
  const outcomes = { accepted: 0, refused: 0 }
  for (const bytes of mutationsOf(packet, count, seed)) {
    try {
      await read(bytes)
      outcomes.accepted++
    } catch (cause) {
      const number = outcomes.accepted + outcomes.refused++
      if (cause instanceof ValiseError) continue
      throw new Error(`Mutation ${number} of seed ${seed} threw ${String(cause)}`, { cause })
    }
  }
  return outcomes
}

/** Every element of a packet. It also checks that each value can be read, and is canonical. */
export async function readEverything(
  streamer: DataStreamer,
  packet: Uint8Array | string,
): Promise<{ datasets: Dataset[]; deltas: Delta[] }> {
  const reader = streamer.clone()
  await reader.initializeRead(packet)
  const datasets = reader.datasetNames.map((name) => reader.readDataset(name))
  const deltas = reader.deltaNames.map((name) => reader.readDelta(name))
  await reader.finalize()
  try {
    for (const dataset of datasets) checkCanonical(dataset, dataset.rows())
    for (const delta of deltas) {
      checkCanonical(
        delta,
        delta.changes.flatMap((change) => [change.oldValues, change.newValues]),
      )
    }
  } catch (cause) {
    // Not a ValiseError: the time to refuse a packet is while reading it.
    throw new Error(`The packet was accepted, but: ${String(cause)}`, { cause })
  }
  return { datasets, deltas }
}

function checkCanonical(
  { fields }: Dataset | Delta,
  rows: Iterable<Delta['changes'][number]['oldValues']>,
): void {
  for (const row of rows) {
    for (const [at, field] of fields.entries()) {
      if (row[at] === undefined || sameValue(coerceValue(field, row[at]), row[at])) continue
      throw new Error(`${String(row[at])} is not canonical for ${field.dataType}`)
    }
  }
}
