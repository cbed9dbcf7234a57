import { InvalidArgumentError, Option, type Command } from 'commander'

/** Collects an option that may be given many times. */
export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value]
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text)
    throw new InvalidArgumentError(`It takes a whole number from ${least} to ${most}.`)
  }
}

/** Refuses what an unset shell variable expands to, which would pass for "not given". */
export function nonEmpty(text: string): string {
  if (text.trim() !== '') return text
  throw new InvalidArgumentError('It is empty. Is a shell variable unset?')
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`
}

export function encodingOption(): Option {
  const help = 'the code page of input that does not name its own, such as windows-1252 or gbk'
  return new Option('--encoding <name>', help).argParser((name) => {
    try {
      return new TextDecoder(name).encoding
    } catch {
      throw new InvalidArgumentError('Use a name such as windows-1252, gbk or utf-8.')
    }
  })
}

/** Adds the options of `SourceFlags`. */
export function withSourceOptions(command: Command): Command {
  return command
    .option('--db <url-or-folder>', "a postgres:// URL, or an embedded database's folder", nonEmpty)
    .option('--init <file.sql>', 'SQL to run first, if the database is empty', nonEmpty)
    .option('--schema <file>', 'a JSON or .daSchema file, in place of introspection', nonEmpty)
    .option('--config <file>', 'a JavaScript module or JSON file of settings', nonEmpty)
    .addOption(encodingOption())
}

/** Adds the options of `ServerFlags`. */
export function withServerOptions(command: Command): Command {
  return command
    .addOption(new Option('--token <token>', 'a bearer token').env('VALISE_TOKEN'))
    .option('-H, --header <name:value>', 'a request header; repeat for more', repeated)
    .option('--timeout <seconds>', 'how long to bear silence (default: 60)', wholeNumber(1, 86_400))
}
