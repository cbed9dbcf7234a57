import { Option, type Command } from 'commander'
import { encodingOption, examples, withServerOptions } from '../shared-options.js'
import type { Terminal } from '../terminal/terminal.js'
import type { PullFlags } from './pull.js'
import type { PushFlags } from './push.js'

export function addPull(program: Command, terminal: Terminal): void {
  withBriefcase(program.command('pull'))
    .summary('fill or refresh a briefcase from a server')
    .description('Fills or refreshes a briefcase. Pending changes are kept.')
    .argument('[tables...]', 'by default those that it holds, or all if it holds none')
    .addHelpText(
      'after',
      examples(
        'valise pull http://127.0.0.1:8099 trip.daBriefcase invoice invoice_line',
        'valise pull https://example.com/api trip.briefcase --token "$TOKEN"',
      ),
    )
    .action(async (url: string, path: string, tables: string[], flags: PullFlags) => {
      await (await import('./pull.js')).pull(url, path, tables, flags, terminal)
    })
}

export function addPush(program: Command, terminal: Terminal): void {
  const resolve = new Option('--resolve <side>', 'settle each conflict for this side')
  withBriefcase(program.command('push'))
    .summary("apply a briefcase's changes")
    .description("Applies a briefcase's changes, all or none. It is always safe to run again.")
    .option('--continue', 'apply the changes that do not depend on a refused one')
    .addOption(resolve.choices(['mine', 'theirs']))
    .option('--discard-failed', 'first drop the changes that failed in an earlier push')
    .option('--resend-unconfirmed', 'send again the changes whose outcome is unknown')
    .addHelpText(
      'after',
      examples(
        'valise push http://127.0.0.1:8099 trip.daBriefcase',
        'valise push http://127.0.0.1:8099 trip.daBriefcase --resolve mine',
        'valise push http://127.0.0.1:8099 trip.daBriefcase --discard-failed',
      ),
    )
    .action(async (url: string, path: string, flags: PushFlags) => {
      await (await import('./push.js')).push(url, path, flags, terminal)
    })
}

function withBriefcase(command: Command): Command {
  return withServerOptions(command)
    .argument('<url>', 'the server')
    .argument('<briefcase>', 'a .daBriefcase file or a .briefcase folder')
    .addOption(encodingOption())
}
