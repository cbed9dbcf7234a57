import { ValiseError } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'
import { ScriptBudget, type ScriptLimits } from '@valise/script'

/** Changes to what one event may spend. The quotas are `log`, `lda` and `ldaRows`. */
export type RuleLimits = Partial<ScriptLimits>

const QUOTAS = { log: 100, lda: 1000, ldaRows: 10_000 }

/** A budget with the rules' quotas. Throws `invalid-option`. */
export function ruleBudget(limits: RuleLimits = {}): ScriptBudget {
  const stray = Object.keys(limits.quotas ?? {}).find((name) => !Object.hasOwn(QUOTAS, name))
  if (stray !== undefined) {
    const message = `Rules have no quota "${stray}". They have: ${Object.keys(QUOTAS).join(', ')}.`
    throw new ValiseError('invalid-option', message)
  }
  try {
    return new ScriptBudget({ ...limits, quotas: { ...QUOTAS, ...limits.quotas } })
  } catch (cause) {
    throw new ValiseError('invalid-option', `${messageOf(cause)}.`, { cause })
  }
}
