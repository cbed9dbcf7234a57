import type { Credentials } from './access-policy.js'

const PAIR = /([^=;]*)(?:=(?:\s*"((?:[^"]|"")*)"\s*(?=;|$)|([^;]*)))?(?:;|$)/g

/** Reads `User=ann;Password="a;b"`. A value may be quoted, with its own quotes doubled. */
export function parseLoginString(loginString: string): Credentials {
  const pairs = new Map<string, string>()
  for (const [, name = '', quoted, bare] of loginString.matchAll(PAIR)) {
    const value = quoted?.replaceAll('""', '"') ?? bare
    if (value !== undefined) pairs.set(name.trim().toLowerCase(), value)
  }
  const first = (...names: string[]): string =>
    names.map((name) => pairs.get(name)).find((value) => value !== undefined) ?? ''
  return {
    userName: first('user', 'username', 'user id', 'userid'),
    password: first('password'),
    loginString,
    parameters: Object.fromEntries(pairs),
  }
}
