import { readFileSync } from 'node:fs'

/** The text of a SQL file or a rule, by its path from this folder. */
export function readSource(path: string): string {
  return readFileSync(new URL(path, import.meta.url), 'utf8')
}
