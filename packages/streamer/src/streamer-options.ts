import { ValiseError } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'

/** The settings that every streamer has. Each is also a property of the streamer. */
export interface StreamerOptions {
  /** Cuts each update down to its key and its changed fields. Off by default. */
  readonly sendReducedDelta?: boolean
  /** The bytes set aside when writing starts; the buffer grows as needed. 64 KiB by default. */
  readonly bufferSize?: number
  /** The largest packet to read or write, in bytes. 500 MiB by default. */
  readonly maxPacketSize?: number
  /** The most rows times fields in one dataset or delta. 100 million by default. */
  readonly maxCells?: number
}

export type StreamerSettings = Required<StreamerOptions>

/** Throws `invalid-option` unless the value is a whole number from `least` up. */
export function checkCount(option: string, value: number, least: number): void {
  if (value >= least && (Number.isInteger(value) || value === Infinity)) return
  const message = `The option ${option} is ${describeValue(value)}. It takes a whole number from ${least} up.`
  throw new ValiseError('invalid-option', message)
}

/** Throws `invalid-option` for an option that is not among `known`, so that a typo cannot pass. */
export function checkOptionNames(options: object, known: readonly string[]): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name))
  if (unknown === undefined) return
  const message = `There is no option "${unknown}". Check its spelling.`
  throw new ValiseError('invalid-option', message)
}

export function checkSettings(settings: StreamerSettings): void {
  for (const option of ['bufferSize', 'maxPacketSize', 'maxCells'] as const) {
    checkCount(option, settings[option], 0)
  }
}
