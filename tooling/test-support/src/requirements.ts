import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'

/**
 * Passes on what a test needs from outside the repository. When it is missing, says so and returns
 * `undefined` for `describe.skipIf`; under `VALISE_NO_SKIP`, which CI sets, throws instead.
 */
function required(found: string | undefined, advice: string): string | undefined {
  if (found !== undefined) return found
  if (process.env.VALISE_NO_SKIP) throw new Error(`A test cannot run: ${advice}`)
  console.warn(`Skipping tests: ${advice}`)
  return undefined
}

/** The path of the first of these programs on `PATH` or in `/usr/sbin`. */
export function findProgram(...names: string[]): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  const paths = names.flatMap((name) => folders.map((folder) => join(folder, name)))
  return required(paths.find(existsSync), `they need ${names[0]} on PATH.`)
}

/** The path of a file of outside data, such as `chinook/chinook.sql`, under `VALISE_TEST_DATA`. */
export function findOutsideData(file: string): string | undefined {
  const folder = process.env.VALISE_TEST_DATA
  const path = folder === undefined ? undefined : join(folder, file)
  return required(
    path !== undefined && existsSync(path) ? path : undefined,
    `they need ${file} in the folder that VALISE_TEST_DATA names.`,
  )
}
