import { ValiseError } from '@valise/protocol'
import { bearerTokens, type AccessPolicy, type Grants } from '@valise/server'

/** A policy that JSON can spell: whoever has a valid bearer token gets the same grants. */
export interface TokenPolicy {
  readonly tokens: {
    /** The environment variable that holds the secret with which tokens are signed. */
    readonly secretVariable: string
    readonly issuer?: string
    readonly audience?: string
  }
  readonly grants: Grants
}

export function tokenPolicy({ tokens, grants, ...rest }: TokenPolicy): AccessPolicy {
  const { secretVariable, issuer, audience, ...more } = { ...tokens }
  const hasMore = Object.keys({ ...rest, ...more }).length > 0
  if (hasMore || typeof secretVariable !== 'string' || typeof grants !== 'object') {
    const message =
      'Write a token policy as { "tokens": { "secretVariable", "issuer"?, "audience"? }, "grants": { … } }.'
    throw new ValiseError('invalid-option', message)
  }
  const key = process.env[secretVariable]
  if (!key) {
    const message = `Set the environment variable ${secretVariable} to the tokens' secret.`
    throw new ValiseError('invalid-option', message)
  }
  return { authenticate: bearerTokens({ key, issuer, audience }), grants: () => grants }
}
