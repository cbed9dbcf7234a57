import { checkCount } from '@valise/protocol/internal'

/** The settings that every streamer has. Each is also a property of the streamer. */
export interface StreamerOptions {
  /** Cuts each update down to its key and its changed fields. Off by default. */
  readonly sendReducedDelta?: boolean
  /** The bytes set aside when writing starts; the buffer grows as needed. 8 KiB by default. */
  readonly bufferSize?: number
  /** The largest packet to read or write, in bytes. 500 MiB by default. */
  readonly maxPacketBytes?: number
  /** The most rows times fields in one dataset or delta. 100 million by default. */
  readonly maxCells?: number
}

export type StreamerSettings = Required<StreamerOptions>

export function checkSettings(settings: StreamerSettings): void {
  for (const option of ['bufferSize', 'maxPacketBytes', 'maxCells'] as const) {
    checkCount(option, settings[option], 0)
  }
}
