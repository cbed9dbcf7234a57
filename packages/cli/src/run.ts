import { ValiseError } from '@valise/protocol'
import { CommanderError } from 'commander'
import { exitCodeFor, exitCodes } from './exit-codes.js'
import { createProgram } from './program.js'
import type { Terminal } from './terminal/terminal.js'

/** Runs a command line, and resolves with its exit code. It never rejects. */
export async function run(args: readonly string[], terminal: Terminal): Promise<number> {
  try {
    await createProgram(terminal).parseAsync(args, { from: 'user' })
    return exitCodes.done
  } catch (error) {
    if (error instanceof CommanderError) {
      return error.exitCode === 0 ? exitCodes.done : exitCodes.usage
    }
    terminal.note(explain(error))
    return exitCodeFor(error)
  }
}

function explain(error: unknown): string[] {
  if (!(error instanceof ValiseError)) {
    return `error: ${error instanceof Error ? error.stack : String(error)}`.split('\n')
  }
  const lines = [`error: ${error.message} [${error.code}]`]
  if (error.code === 'encoding-required' || error.message.includes('"encoding" option')) {
    lines.push('Name the encoding as in --encoding windows-1252.')
  }
  if (error.code === 'unauthenticated')
    lines.push('Sign in with --token, VALISE_TOKEN or --header.')
  return lines
}
