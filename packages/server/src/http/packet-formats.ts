import { ValiseError } from '@valise/protocol'
import type { DataStreamer } from '@valise/streamer'
import { Bin2DataStreamer } from '@valise/streamer-bin2'
import { JsonDataStreamer } from '@valise/streamer-json'
import { XmlDataStreamer } from '@valise/streamer-xml'
import { preferred } from './preferred.js'

/** Chooses a fresh streamer for each request and reply. */
export class PacketFormats {
  readonly #streamers = new Map<string, DataStreamer>()
  readonly #ownTypes: readonly string[]

  /** Each of `streamers` takes the place of the standard one for its media type, or adds one. */
  constructor(maxBodyBytes: number, streamers: readonly DataStreamer[] = []) {
    this.#ownTypes = streamers.map(({ contentType }) => mediaType(contentType))
    const xml = new XmlDataStreamer({ maxInflatedBytes: maxBodyBytes })
    const standard = [new JsonDataStreamer(), new Bin2DataStreamer(), xml]
    for (const streamer of [...standard, ...streamers]) {
      this.#streamers.set(mediaType(streamer.contentType), streamer)
    }
  }

  /** By Content-Type, which is required so that an HTML form cannot send a packet. */
  reader(request: Request): DataStreamer {
    const type = mediaType(request.headers.get('content-type') ?? '')
    const streamer = this.#streamers.get(type)
    if (streamer) return streamer.clone()
    const message = `The Content-Type "${type}" is not a packet's. Use one of ${this.#list}.`
    throw new ValiseError('unsupported-media-type', message)
  }

  /** By Accept. Where that leaves a choice, the format of `like`, or else JSON. */
  writer(request: Request, like?: DataStreamer): DataStreamer {
    const offers = [...(like ? [mediaType(like.contentType)] : []), ...this.#streamers.keys()]
    const type = preferred(request.headers.get('accept') || '*/*', offers)
    if (type !== undefined) return this.#streamers.get(type)!.clone()
    throw new ValiseError('not-acceptable', `Accept must allow one of ${this.#list}.`)
  }

  /** Whether the streamer is not one that the application gave. */
  isStandard({ contentType }: DataStreamer): boolean {
    return !this.#ownTypes.includes(mediaType(contentType))
  }

  get #list(): string {
    return [...this.#streamers.keys()].join(', ')
  }
}

function mediaType(contentType: string): string {
  return contentType.split(';', 1)[0]!.trim().toLowerCase()
}
