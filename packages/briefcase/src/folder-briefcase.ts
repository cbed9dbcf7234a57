import { inStorage } from './briefcase-errors.js'
import type { BriefcaseOptions } from './briefcase-options.js'
import { Briefcase } from './briefcase.js'
import { absolutePath, followLinks } from './disk/files.js'
import { FolderEdition } from './stores/folder/folder-edition.js'

/**
 * A briefcase in a folder, with one file for each table and `Properties.plist`. A table is read
 * only when it is asked for and written only when it has changed, yet each save is all or nothing.
 */
export class FolderBriefcase extends Briefcase {
  /** Reads the list of tables. If there is no folder, the briefcase is empty and a save makes it. */
  static async open(
    path: string | URL,
    { encoding }: BriefcaseOptions = {},
  ): Promise<FolderBriefcase> {
    const place = absolutePath(path)
    const opening = followLinks(place).then((folder) => FolderEdition.open(folder, encoding))
    return new this(place, await inStorage(place, opening))
  }
}
