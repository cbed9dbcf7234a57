import { ValiseError } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'
import type { BriefcaseOptions } from './briefcase-options.js'
import { Briefcase } from './briefcase.js'
import { SingleEdition, type ByteStore } from './stores/single/single-edition.js'

/** The options of `MemoryBriefcase.open`. */
export interface MemoryBriefcaseOptions extends BriefcaseOptions {
  /** The briefcase's `fileName`, by which errors name it. By default that of a `File`. */
  readonly fileName?: string
  /** Stores the bytes of each save. The save succeeds or fails with it. */
  readonly write?: (bytes: Uint8Array<ArrayBuffer>) => unknown
}

/** A single-file briefcase with no file: it reads and writes the bytes of a `FileBriefcase`. */
export class MemoryBriefcase extends Briefcase {
  readonly #store: ByteStore

  /** @internal */
  protected constructor(store: ByteStore, edition: SingleEdition) {
    super(store.place, edition)
    this.#store = store
  }

  /** Opens a copy of a file's bytes. With none, the briefcase is empty. */
  static async open(
    source?: Uint8Array | ArrayBuffer | Blob,
    { encoding, fileName, write }: MemoryBriefcaseOptions = {},
  ): Promise<MemoryBriefcase> {
    let saved = source === undefined ? undefined : await copyOf(source)
    const store: ByteStore = {
      place: fileName ?? (source instanceof File ? source.name : '(memory)'),
      encoding,
      read: async () => saved,
      async write(bytes) {
        await write?.(bytes.slice())
        saved = bytes
      },
    }
    return new this(store, await new SingleEdition(store).latest())
  }

  /** Saves the briefcase, and resolves with the bytes of its file. */
  async toBytes(): Promise<Uint8Array<ArrayBuffer>> {
    await this.writeBriefcase()
    return (await this.#store.read(undefined))!.slice()
  }
}

async function copyOf(source: unknown): Promise<Uint8Array> {
  if (source instanceof Uint8Array) return new Uint8Array(source)
  if (source instanceof ArrayBuffer) return new Uint8Array(source.slice(0))
  if (source instanceof Blob) return new Uint8Array(await source.arrayBuffer())
  const message = `A briefcase cannot be read from ${describeValue(source)}. Pass a Uint8Array, an ArrayBuffer or a Blob.`
  throw new ValiseError('invalid-option', message)
}
