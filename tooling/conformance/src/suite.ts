import { readdirSync, readFileSync } from 'node:fs'
import { basename, join, sep } from 'node:path'

export interface Test {
  /** From the checkout's `test` folder, with forward slashes. */
  readonly path: string
  readonly source: string
  readonly flags: readonly string[]
  readonly includes: readonly string[]
  readonly negative: { readonly phase: string; readonly type: string } | undefined
}

const FOLDERS = ['annexB', 'built-ins', 'language']

/**
 * The tests that carry an `es5id`, and those of Array and Date that are still named after a section
 * of ES5, since most of them have lost theirs. None is left out for what it needs.
 */
export function* es5Tests(checkout: string, filter = ''): Generator<Test> {
  for (const folder of FOLDERS) {
    const files = readdirSync(join(checkout, 'test', folder), { recursive: true, encoding: 'utf8' })
    for (const file of files.sort()) {
      const path = `${folder}/${file.replaceAll(sep, '/')}`
      if (!path.endsWith('.js') || !path.includes(filter)) continue
      const source = readFileSync(join(checkout, 'test', path), 'utf8')
      const header = /\/\*---([\s\S]*?)---\*\//.exec(source)?.[1] ?? ''
      const isEs5Era = /^built-ins\/(Array|Date)\//.test(path) && /^S?15\./.test(basename(path))
      if (!isEs5Era && !/^\s*es5id:/m.test(header)) continue
      yield {
        path,
        source,
        flags: list(header, 'flags'),
        includes: list(header, 'includes'),
        negative: /^negative:/m.test(header)
          ? { phase: word(header, 'phase'), type: word(header, 'type') }
          : undefined,
      }
    }
  }
}

/** A YAML list, in brackets or with one dash a line. */
function list(header: string, key: string): string[] {
  const text = new RegExp(`^${key}:\\s*(\\[[^\\]]*\\]|(?:\\s*- .*)+)`, 'm').exec(header)?.[1] ?? ''
  return text.match(/\w[\w./-]*/g) ?? []
}

function word(header: string, key: string): string {
  return new RegExp(`^\\s+${key}:\\s*(\\w+)`, 'm').exec(header)?.[1] ?? ''
}
