import { Option, type Command } from 'commander'
import { examples, nonEmpty, repeated, wholeNumber, withSourceOptions } from '../shared-options.js'
import type { Terminal } from '../terminal/terminal.js'
import type { ServeFlags } from './serve.js'

export function addServe(program: Command, terminal: Terminal): void {
  withSourceOptions(program.command('serve'))
    .summary('serve a database over HTTP')
    .description('Serves a database over HTTP. With no --db, an embedded one in memory.')
    .option('--host <host>', 'the address to listen on (default: 127.0.0.1)', nonEmpty)
    .option('--port <port>', 'the port; 0 takes a free one (default: 8099)', wholeNumber(0, 65_535))
    .option('--allow-host <name>', 'another name to answer to; repeat for more', repeated)
    .option('--allow-origin <origin>', 'an origin whose pages may call; repeat for more', repeated)
    .addOption(
      new Option('--da-streamer <format>', "the packets that Data Abstract's clients get").choices([
        'bin2',
        'json',
      ]),
    )
    .addOption(
      new Option('--log <level>', 'the least level to log; info logs each request').choices([
        'info',
        'warn',
        'error',
      ]),
    )
    .addHelpText(
      'after',
      examples(
        'valise serve --init shop.sql',
        'valise serve --db ./data --init shop.sql --allow-origin http://localhost:5173',
        'valise serve --db "$DATABASE_URL" --config valise.config.mjs --host 0.0.0.0',
      ),
    )
    .action(async (flags: ServeFlags) => (await import('./serve.js')).serve(flags, terminal))
}
