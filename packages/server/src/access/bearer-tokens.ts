import { ValiseError } from '@valise/protocol'
import { checkOptionNames } from '@valise/protocol/internal'
import type { JWTPayload, JWTVerifyGetKey, JWTVerifyOptions, KeyInput } from 'jose'
import { errors, jwtVerify } from 'jose'
import type { Identity, Session } from './session.js'

const SHORTEST_SECRET = 32
const OPTIONS = ['key', 'issuer', 'audience', 'algorithms', 'clockToleranceMs', 'session']

/** What a key set throws when it is there, and the token names no one key of it. */
const TOKEN_FAULTS = [
  errors.JWKSNoMatchingKey,
  errors.JWKSMultipleMatchingKeys,
  errors.JOSENotSupported,
]

/** The claims of a verified token. */
type Claims = JWTPayload & { readonly sub: string }

/** Which tokens `bearerTokens` accepts. */
export interface BearerTokenOptions<S extends Identity = Session> {
  /** A shared secret of 32 bytes or more, a public key, or jose's `createRemoteJWKSet(url)`. */
  readonly key: string | KeyInput | JWTVerifyGetKey
  /** The `iss` that a token must have, or a choice of them. By default, any. */
  readonly issuer?: string | string[]
  /** The `aud` that a token must have, or a choice of them. By default, any. */
  readonly audience?: string | string[]
  /** By default, those that suit the key. */
  readonly algorithms?: string[]
  /** How far the issuer's clock may differ. 0 by default. */
  readonly clockToleranceMs?: number
  /** By default the session holds the claims, with `sub` as `userId`. `undefined` refuses. */
  readonly session?: (claims: Claims) => S | undefined | Promise<S | undefined>
}

/** `NoInfer` makes the compiler settle this call's session type before the policy's. */
type Authenticator<S> = NoInfer<(request: Request) => Promise<S | undefined>>

/**
 * A policy's `authenticate` for JSON Web Tokens in `Authorization: Bearer`. A token must be signed
 * with the key, name its user in `sub`, and expire. Throws `invalid-option`.
 */
export function bearerTokens<S extends Identity = Session>(
  options: BearerTokenOptions<S>,
): Authenticator<S> {
  checkOptionNames(options, OPTIONS)
  // With no `session` to infer it from, `S` is `Session`.
  const { session = sessionOfClaims as (claims: Claims) => S } = options
  const getKey = keySource(options.key)
  const checks = checksOf(options)
  return async (request: Request) => {
    const token = /^Bearer +(\S+)$/i.exec(request.headers.get('authorization') ?? '')?.[1]
    if (token === undefined) return undefined
    const { payload } = await jwtVerify(token, getKey, checks).catch(refuse)
    const { sub } = payload
    return typeof sub === 'string' && sub !== '' ? session({ ...payload, sub }) : undefined
  }
}

function checksOf(options: BearerTokenOptions<Identity>): JWTVerifyOptions {
  const { key, issuer, audience, algorithms, clockToleranceMs = 0 } = options
  // With NaN, no token would ever expire.
  if (!Number.isFinite(clockToleranceMs) || clockToleranceMs < 0) {
    const message = '"clockToleranceMs" must be a number of milliseconds, 0 or more.'
    throw new ValiseError('invalid-option', message)
  }
  const isSecret = typeof key === 'string' || key instanceof Uint8Array
  return {
    issuer,
    audience,
    algorithms: algorithms ?? (isSecret ? ['HS256', 'HS384', 'HS512'] : undefined),
    clockTolerance: clockToleranceMs / 1000,
    requiredClaims: ['sub', 'exp'],
  }
}

function keySource(key: BearerTokenOptions['key']): JWTVerifyGetKey {
  if (typeof key === 'function') {
    return async (header, token) => {
      try {
        return await key(header, token)
      } catch (cause) {
        if (TOKEN_FAULTS.some((fault) => cause instanceof fault)) throw cause
        // A key set that is out of reach says nothing about the token, so nobody is signed out.
        const message = 'The keys that verify tokens cannot be fetched. Try again later.'
        throw new ValiseError('service-unavailable', message, { cause })
      }
    }
  }
  const value = typeof key === 'string' ? new TextEncoder().encode(key) : key
  // Anyone who knew a public key could sign with it, if its text were taken for a secret.
  const isPem = typeof key === 'string' && key.includes('-----BEGIN')
  if (!value || isPem || (value instanceof Uint8Array && value.length < SHORTEST_SECRET)) {
    const message = `bearerTokens needs a secret of at least ${SHORTEST_SECRET} bytes, or a key object. Pass a PEM key through createPublicKey of node:crypto.`
    throw new ValiseError('invalid-option', message)
  }
  return () => value
}

function refuse(cause: unknown): never {
  if (cause instanceof ValiseError) throw cause
  const fault = cause instanceof errors.JWTExpired ? 'has expired' : 'is not valid for this service'
  throw new ValiseError('unauthenticated', `The bearer token ${fault}. Sign in again.`, { cause })
}

function sessionOfClaims(claims: Claims): Identity {
  const roles = Array.isArray(claims.roles) ? claims.roles : []
  const session: Session = { userId: claims.sub, roles: roles.filter((r) => typeof r === 'string') }
  return { ...claims, ...session }
}
