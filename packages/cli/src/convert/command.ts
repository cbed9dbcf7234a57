import type { Command } from 'commander'
import { encodingOption, examples } from '../shared-options.js'
import type { Terminal } from '../terminal/terminal.js'
import type { ConvertFlags } from './convert.js'

export function addConvert(program: Command, terminal: Terminal): void {
  program
    .command('convert')
    .description('convert between .bin2, .xml, .json, .daBriefcase and .briefcase')
    .argument('<in>', 'it is recognised by its contents')
    .argument('<out>', 'its extension names the format')
    .addOption(encodingOption())
    .option('--force', 'write a packet even of changes that the server may already have applied')
    .addHelpText(
      'after',
      examples(
        'valise convert trip.daBriefcase trip.json',
        'valise convert trip.briefcase trip.daBriefcase',
        'valise convert legacy.bin2 orders.xml --encoding windows-1252',
      ),
    )
    .action(async (input: string, output: string, flags: ConvertFlags) => {
      await (await import('./convert.js')).convert(input, output, flags, terminal)
    })
}
