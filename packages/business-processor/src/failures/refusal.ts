import type { ChangeFailure, ValiseError } from '@valise/protocol'
import type { TableTarget } from '../changes/table-target.js'

/** Why a change fails, in words that its sender may see. It is thrown, but costs no stack trace. */
export class Refusal {
  constructor(
    readonly failure: ChangeFailure,
    readonly message: string,
    readonly cause?: unknown,
  ) {}

  /** For an error whose text is not for the client, and has to be logged. */
  static unexpected(cause: unknown): Refusal {
    const message = 'The server met an error while it applied this change. Its log has the details.'
    return new Refusal({ code: 'error' }, message, cause)
  }

  static ofInvalidValue(error: ValiseError, target: TableTarget | undefined): Refusal {
    const { field } = error.details
    if (field === undefined || !target || target.hides(field)) return Refusal.unexpected(error)
    return new Refusal({ code: 'invalid', field }, error.message, error)
  }

  static conflict(table: string, gone: boolean): Refusal {
    const message = gone
      ? `The row is no longer in "${table}". Discard the change, or add the row again.`
      : `The row of "${table}" was changed by someone else since it was read. Resolve the conflict and apply again.`
    return new Refusal({ code: 'conflict', ...(gone && { gone }) }, message)
  }

  static outsideFilter(table: string): Refusal {
    const message = `The row would not be among the rows of "${table}" that you may write.`
    return new Refusal({ code: 'forbidden' }, message)
  }
}
