/** The classes, in Delphi and in .NET, that make a client log in and repeat its call. */
export const NO_SESSION = ['EROSessionNotFound', 'SessionNotFoundException'] as const

/** Valise's own, for an update that certainly changed nothing. */
export const NOT_APPLIED = 'EValiseNotApplied'

/** Valise's own, for everything else. Like the one above, it has no fields. */
export const FAILED = 'EValiseException'
