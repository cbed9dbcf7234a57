import { ScriptError } from './script-error.js'

/** A misspelt option would leave its default in force, in silence. */
export function refuseUnknownOptions(options: object, known: readonly string[]): void {
  const stray = Object.keys(options).find((name) => !known.includes(name))
  if (stray === undefined) return
  const advice = `Use one of ${known.join(', ')}`
  throw new ScriptError('invalid-option', `There is no option "${stray}". ${advice}`)
}
