import type { Command } from 'commander'
import { encodingOption, examples, repeated, wholeNumber } from '../shared-options.js'
import type { Terminal } from '../terminal/terminal.js'
import type { InspectFlags } from './inspect.js'

export function addInspect(program: Command, terminal: Terminal): void {
  program
    .command('inspect')
    .description('show what a briefcase, a packet or a schema file holds')
    .argument('<file>', 'it is recognised by its contents')
    .option('--json', 'print JSON, with every row and exact values')
    .option('--table <name>', 'only this table; repeat for more', repeated)
    .option('--rows <count|all>', 'the most rows and changes of a table (default: 20)', (text) =>
      text === 'all' ? Infinity : wholeNumber(0, 2 ** 31)(text),
    )
    .addOption(encodingOption())
    .addHelpText(
      'after',
      examples(
        'valise inspect trip.daBriefcase',
        'valise inspect trip.briefcase --table invoice --rows all',
        "valise inspect trip.daBriefcase --json | jq '.tables[].changes'",
      ),
    )
    .action(async (path: string, flags: InspectFlags) => {
      await (await import('./inspect.js')).inspect(path, flags, terminal)
    })
}
