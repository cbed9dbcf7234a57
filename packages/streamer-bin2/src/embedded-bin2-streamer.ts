import type { ElementReader, PacketWriter } from '@valise/streamer'
import { Bin2DataStreamer, type Bin2StreamerOptions } from './bin2-data-streamer.js'
import { packetWriter, readDirectory } from './packet-frame.js'

/**
 * A Bin2 stream that starts at byte `start` of a file and counts its offsets from the file's first
 * byte. It reads the whole file, and writes one whose first `start` bytes are left as zeros.
 */
export class EmbeddedBin2Streamer extends Bin2DataStreamer {
  constructor(
    readonly start: number,
    options?: Bin2StreamerOptions,
  ) {
    super(options)
  }

  override clone(): this {
    // No class descends from this one.
    return new EmbeddedBin2Streamer(this.start).assign(this) as this
  }

  protected override openReader(file: Uint8Array | string): ElementReader[] {
    return readDirectory(file, this.start, this)
  }

  protected override openWriter(): PacketWriter {
    return packetWriter(this.start, this)
  }
}
