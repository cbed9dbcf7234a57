import { ValiseError, type Schema } from '@valise/protocol'
import { checkOptionNames } from '@valise/protocol/internal'
import type { AccessPolicy, Grants } from './access-policy.js'
import type { Identity } from './session.js'

const MEMBERS = ['authenticate', 'login', 'grants', 'onTransaction']

const open: AccessPolicy<Identity> = {
  authenticate: () => ({ userId: '' }),
  // With no password to check, a name would be anybody's to claim.
  login: () => ({ userId: '' }),
  grants: () => ({ tables: 'all', commands: 'all' }),
}

/** Throws `invalid-option` for anything but a policy or `'open'`: there is no default. */
export function resolvePolicy<S extends Identity>(
  access: AccessPolicy<S> | 'open',
): AccessPolicy<S> {
  // With no policy to infer it from, `S` is `Session`.
  if (access === 'open') return open as AccessPolicy<S>
  if (typeof access?.grants !== 'function') {
    const message = `A DataService needs "access": a policy with a grants function, or 'open' to let anyone do anything.`
    throw new ValiseError('invalid-option', message)
  }
  // A misspelt `onTransaction` would switch row-level security off. An instance may hold anything.
  if (Object.getPrototypeOf(access) === Object.prototype) checkOptionNames(access, MEMBERS)
  return access
}

/** A policy may throw to turn a caller away. A bad value or name is its own fault, not theirs. */
export async function grantsOf<S extends Identity>(
  policy: AccessPolicy<S>,
  session: S,
  schema: Schema,
): Promise<Grants> {
  try {
    return (await policy.grants(session, schema)) ?? {}
  } catch (cause) {
    if (!(cause instanceof ValiseError) || !cause.code.match(/^(?:invalid|unknown)-/)) throw cause
    throw new ValiseError('invalid-policy', "The policy's grants function failed.", { cause })
  }
}

/** What a policy returned, if it is a session. Throws `unauthenticated` if it returned nothing. */
export function checkedSession<S extends Identity>(session: S | undefined, refusal: string): S {
  if (!session) throw new ValiseError('unauthenticated', refusal)
  if (typeof session.userId === 'string') return session
  throw new ValiseError('invalid-policy', 'A session needs a "userId" that is a string.')
}
