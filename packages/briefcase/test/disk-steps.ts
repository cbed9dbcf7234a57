import fs from 'node:fs/promises'
import { syncBuiltinESMExports } from 'node:module'
import { basename } from 'node:path'

/**
 * Calls `before` ahead of each operation that changes the disk, and halfway through each write, with
 * a line such as `sync Properties.plist`. What it throws fails the operation. Returns the undoing.
 */
export function watchDisk(before: (step: string) => void): () => void {
  const real = { open: fs.open, rename: fs.rename, rm: fs.rm }
  const step = (verb: string, path: unknown) => before(`${verb} ${basename(String(path))}`)
  const watched: typeof real = {
    rename: async (from, to) => (step('rename', to), real.rename(from, to)),
    rm: async (path, options) => (step('rm', path), real.rm(path, options)),
    async open(path, flags) {
      if (flags === 'wx') step('create', path)
      const file = await real.open(path, flags)
      const [sync, write] = [file.sync.bind(file), file.writeFile.bind(file)]
      return Object.assign(file, {
        sync: async () => (step('sync', path), sync()),
        async writeFile(bytes: Uint8Array) {
          await write(bytes.subarray(0, bytes.length >> 1))
          step('write', path)
          await write(bytes.subarray(bytes.length >> 1))
        },
      })
    },
  }
  const install = (functions: typeof real) => (
    Object.assign(fs, functions),
    syncBuiltinESMExports()
  )
  install(watched)
  return () => install(real)
}
