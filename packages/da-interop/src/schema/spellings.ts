import type { Parameter, UpdateRule } from '@valise/protocol'

// Valise's words and Data Abstract's, for reading and for writing.

export const DIRECTIONS: Record<NonNullable<Parameter['direction']>, string> = {
  input: 'daptInput',
  output: 'daptOutput',
  inputOutput: 'daptInputOutput',
}

export const ON_FAILURE: Record<NonNullable<UpdateRule['onFailure']>, string> = {
  halt: 'fbRaiseException',
  logAndContinue: 'fbLogAndContinue',
  continue: 'fbIgnoreAndContinue',
}

export const CHANGE_FLAGS = [
  ['insert', 'DoInsert'],
  ['update', 'DoUpdate'],
  ['delete', 'DoDelete'],
] as const

export const DELTA_COMMANDS = [
  ['insertCommandName', 'InsertCommandName'],
  ['updateCommandName', 'UpdateCommandName'],
  ['deleteCommandName', 'DeleteCommandName'],
] as const

/** Our word for one of theirs. */
export function wordFor<Word extends string>(
  words: Record<Word, string>,
  theirs: string,
): Word | undefined {
  for (const word in words) if (words[word] === theirs) return word
  return undefined
}
