import { readFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { damaged, inStorage } from './briefcase-errors.js'
import type { BriefcaseOptions } from './briefcase-options.js'
import { Briefcase } from './briefcase.js'
import { absolutePath, flushFolder, followLinks, hasCode, unlessMissing } from './disk/files.js'
import { replaceFile } from './disk/replace-file.js'
import { SingleEdition, type ByteStore } from './stores/single/single-edition.js'

/** A briefcase in one file, in Data Abstract's `.daBriefcase` layout. Each save rewrites it whole. */
export class FileBriefcase extends Briefcase {
  /** Reads the file. If there is none, the briefcase is empty and its first save makes the file. */
  static async open(
    path: string | URL,
    { encoding }: BriefcaseOptions = {},
  ): Promise<FileBriefcase> {
    const place = absolutePath(path)
    const empty = new SingleEdition(fileStore(place, encoding))
    return new this(place, await inStorage(place, empty.latest()))
  }
}

function fileStore(place: string, encoding: string | undefined): ByteStore {
  return {
    place,
    encoding,
    async read(known) {
      const bytes = await unlessMissing(readFile(place)).catch((error: unknown) => {
        if (!hasCode(error, 'EISDIR')) throw error
        throw damaged(place, 'it is a folder, which takes a FolderBriefcase', error)
      })
      return known && bytes?.equals(known) ? known : bytes
    },
    async write(bytes, check) {
      const path = await followLinks(place)
      await replaceFile(path, () => check().then(() => bytes))
      await flushFolder(dirname(path))
    },
  }
}
