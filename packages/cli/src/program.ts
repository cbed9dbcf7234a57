import { Command } from 'commander'
import manifest from '../package.json' with { type: 'json' }
import { addConvert } from './convert/command.js'
import { addInspect } from './inspect/command.js'
import { addPull, addPush } from './remote/command.js'
import { addCodegen, addReceipts, addSchema } from './schema/command.js'
import { addServe } from './serve/command.js'
import type { Terminal } from './terminal/terminal.js'

const COMMANDS = [
  addServe,
  addPull,
  addPush,
  addInspect,
  addConvert,
  addSchema,
  addCodegen,
  addReceipts,
]

const HELP = `
Examples:
  valise serve --db postgres://localhost/shop
  valise pull http://127.0.0.1:8099 trip.daBriefcase invoice invoice_line
  valise inspect trip.daBriefcase
  valise push http://127.0.0.1:8099 trip.daBriefcase

Exit codes:
  0  done
  1  failed
  2  a wrong argument or setting
  3  the server refused changes, which are still pending
  4  the server or the database is unavailable; it is safe to try again
  5  not signed in, or not allowed`

/** The commands and their options. Each loads the code that does its work only when it runs. */
export function createProgram(terminal: Terminal): Command {
  const program = new Command('valise')
    .description('Editable, offline tables over PostgreSQL.')
    .version(manifest.version)
    .addHelpText('after', HELP)
    .showHelpAfterError('Add --help for the options and examples.')
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.print(text.replace(/\n$/, '').split('\n')),
      writeErr: (text) => terminal.note(text.replace(/\n$/, '').split('\n')),
    })
  for (const add of COMMANDS) add(program, terminal)
  return program
}
