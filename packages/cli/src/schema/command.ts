import { Option, type Command } from 'commander'
import { examples, nonEmpty, withServerOptions, withSourceOptions } from '../shared-options.js'
import type { Terminal } from '../terminal/terminal.js'
import type { SchemaFlags } from './write-schema.js'

export function addSchema(program: Command, terminal: Terminal): void {
  withSchemaOptions(program.command('schema'))
    .description('write the schema of a database, a schema file or a server')
    .addOption(
      new Option('--format <format>', 'by default json, or what --out ends in').choices([
        'json',
        'daSchema',
      ]),
    )
    .addHelpText(
      'after',
      examples(
        'valise schema --db postgres://localhost/shop --out schema.json',
        'valise schema --init shop.sql --out Shop.daSchema',
        'valise schema --schema Legacy.daSchema --out schema.json',
      ),
    )
    .action(async (flags: SchemaFlags) => {
      await (await import('./write-schema.js')).writeSchema(flags, terminal)
    })
}

export function addCodegen(program: Command, terminal: Terminal): void {
  withSchemaOptions(program.command('codegen'))
    .description('write TypeScript row types for a database, a schema file or a server')
    .addHelpText(
      'after',
      examples(
        'valise codegen --db postgres://localhost/shop --out src/tables.ts',
        'valise codegen --schema schema.json --out src/tables.ts',
        'valise codegen --url https://example.com/api --token "$TOKEN" --out src/tables.ts',
      ),
    )
    .action(async (flags: SchemaFlags) => {
      await (await import('./write-schema.js')).writeRowTypes(flags, terminal)
    })
}

export function addReceipts(program: Command, terminal: Terminal): void {
  program
    .command('receipts')
    .description('print the SQL that creates the receipts table')
    .addHelpText('after', examples('valise receipts | psql "$ADMIN_DATABASE_URL"'))
    .action(async () => terminal.printFile((await import('@valise/server')).receiptsDdl))
}

function withSchemaOptions(command: Command): Command {
  const url = new Option('--url <url>', 'a running server, for what it lets this caller see')
  withSourceOptions(command).addOption(url.conflicts(['db', 'init', 'schema', 'config']))
  return withServerOptions(command).option(
    '-o, --out <file>',
    'the file to write (default: standard output)',
    nonEmpty,
  )
}
