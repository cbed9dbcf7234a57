import type { DataTable, Failure } from '@valise/client'
import { ValiseError } from '@valise/protocol'
import { openBriefcase, tablesOf } from '../files/open-briefcase.js'
import { pendingChanges, type ChangeReport } from '../inspect/change-report.js'
import { describeChange } from '../inspect/describe-change.js'
import { counted } from '../terminal/counted.js'
import type { Terminal } from '../terminal/terminal.js'
import { adapterFor, type ServerFlags } from './adapter-for.js'

type Side = 'mine' | 'theirs'

export interface PushFlags extends ServerFlags {
  readonly encoding?: string
  readonly continue?: boolean
  readonly resolve?: Side
  readonly discardFailed?: boolean
  readonly resendUnconfirmed?: boolean
}

const MOST_FAILURES = 20
/** A row that others keep changing must not keep a push going for ever. */
const CONFLICT_ROUNDS = 5

/** Applies a briefcase's changes. Rejects with `changes-refused` if any is left. */
export async function push(
  url: string,
  path: string,
  flags: PushFlags,
  terminal: Terminal,
): Promise<void> {
  const adapter = adapterFor(url, flags)
  const briefcase = await openBriefcase(path, { encoding: flags.encoding })
  const all = await terminal.during('Reading', () => tablesOf(briefcase))
  const tables = all.filter(({ hasChanges }) => hasChanges)
  if (tables.length === 0) return terminal.print('There are no pending changes.')
  briefcase.addTables(all)

  const total = pendingCount(tables)
  let dropped = 0
  const settle = (choose: (change: ChangeReport) => Side | undefined): number => {
    const choices = settleFailures(tables, choose, terminal)
    dropped += choices.filter((choice) => choice === 'theirs').length
    return choices.length
  }
  settle(({ error }) => {
    if (flags.resendUnconfirmed && error?.code === 'unconfirmed') return 'mine'
    if (flags.resolve && error?.code === 'conflict') return flags.resolve
    return flags.discardFailed ? 'theirs' : undefined
  })

  const options = { briefcase, onError: flags.continue ? 'continue' : 'halt' } as const
  let failures: readonly Failure[]
  for (let round = 1; ; round++) {
    const label = `Sending ${counted(pendingCount(tables), 'change')}`
    failures = (await terminal.during(label, () => adapter.applyChanges(tables, options))).failures
    if (round > CONFLICT_ROUNDS) break
    if (!settle(({ error }) => (error?.code === 'conflict' ? flags.resolve : undefined))) break
  }
  await briefcase.writeBriefcase()

  const left = pendingCount(tables)
  const discarded = dropped > 0 ? `, dropped ${dropped}` : ''
  terminal.print(`Applied ${counted(total - dropped - left, 'change')}${discarded}.`)
  if (left > 0) throw refusal(tables, failures, terminal)
}

/** Resolves the failed changes that `choose` answers for. The screen is a dropped edit's last record. */
function settleFailures(
  tables: readonly DataTable[],
  choose: (change: ChangeReport) => Side | undefined,
  terminal: Terminal,
): Side[] {
  const choices: Side[] = []
  for (const table of tables) {
    const rows = table.changedRows
    for (const [at, change] of pendingChanges(table).entries()) {
      const choice = change.status === 'failed' ? choose(change) : undefined
      if (choice === undefined) continue
      terminal.print(linesOf(`${choice === 'mine' ? 'Kept' : 'Dropped'} in ${table.name}`, change))
      rows[at]!.resolveConflict(choice)
      choices.push(choice)
    }
  }
  return choices
}

/** Prints the failures, and makes the error that says how to get past them. */
function refusal(
  tables: readonly DataTable[],
  failures: readonly Failure[],
  terminal: Terminal,
): ValiseError {
  const failed = tables.flatMap((table) =>
    pendingChanges(table).flatMap((change) => (change.error ? [linesOf(table.name, change)] : [])),
  )
  terminal.note(failed.slice(0, MOST_FAILURES).flat())
  if (failed.length > MOST_FAILURES) {
    terminal.note(`and ${failed.length - MOST_FAILURES} more; valise inspect shows them`)
  }
  const codes = new Set(failures.map(({ code }) => code))
  const sentences = [
    `${counted(pendingCount(tables), 'change')} still pending, ${failed.length} of them refused.`,
    codes.has('conflict') && 'Settle conflicts with --resolve mine or --resolve theirs.',
    codes.has('unconfirmed') &&
      'Look for the unconfirmed changes in the database; if they are not there, use --resend-unconfirmed.',
    '--discard-failed drops the refused changes.',
  ]
  return new ValiseError('changes-refused', sentences.filter(Boolean).join(' '))
}

function linesOf(place: string, change: ChangeReport): string[] {
  const [first, ...rest] = describeChange({ ...change, status: 'pending' })
  return [`${place}: ${first}`, ...rest]
}

function pendingCount(tables: readonly DataTable[]): number {
  return tables.reduce((count, { changedRows }) => count + changedRows.length, 0)
}
