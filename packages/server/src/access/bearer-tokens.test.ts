import { createLocalJWKSet, exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose'
import { expect, it } from 'vitest'
import { bearerTokens } from '../index.js'

const secret = 'a secret of thirty-two bytes or more'
const soon = Math.floor(Date.now() / 1000) + 600
const claims = { sub: 'ann', exp: soon, iss: 'us', aud: 'valise' }
const sign = (payload: object, key = secret) =>
  new SignJWT({ ...payload }).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(key))
const bearing = (token: string) =>
  new Request('http://localhost', { headers: { authorization: `Bearer ${token}` } })
const authenticate = bearerTokens({ key: secret, issuer: 'us', audience: 'valise' })

it("makes a session of a token's claims", async () => {
  const token = await sign({ ...claims, roles: ['clerk'], region: 4, userId: 'somebody else' })
  expect(await authenticate(bearing(token))).toMatchObject({
    userId: 'ann',
    roles: ['clerk'],
    region: 4,
  })
  expect(await authenticate(new Request('http://localhost'))).toBeUndefined()
})

it.each([
  ['another key', () => sign(claims, `not ${secret}`)],
  ['no signature', async () => new UnsecuredJWT(claims).encode()],
  ['another issuer', () => sign({ ...claims, iss: 'them' })],
  ['another audience', () => sign({ ...claims, aud: 'other' })],
  ['no expiry', () => sign({ ...claims, exp: undefined })],
  ['a past expiry', () => sign({ ...claims, exp: 1 })],
  ['no user', () => sign({ ...claims, sub: undefined })],
  ['no structure', async () => 'abc'],
])('refuses a token with %s', async (_, token) => {
  await expect(authenticate(bearing(await token()))).rejects.toMatchObject({
    code: 'unauthenticated',
  })
})

it('verifies with a public key or a key set, and maps the claims', async () => {
  const { publicKey, privateKey } = await generateKeyPair('ES256')
  const token = await new SignJWT(claims).setProtectedHeader({ alg: 'ES256' }).sign(privateKey)
  for (const key of [publicKey, createLocalJWKSet({ keys: [await exportJWK(publicKey)] })]) {
    const verify = bearerTokens({ key, session: ({ sub }) => ({ userId: `user:${sub}` }) })
    expect(await verify(bearing(token))).toEqual({ userId: 'user:ann' })
    await expect(verify(bearing(await sign(claims)))).rejects.toMatchObject({
      code: 'unauthenticated',
    })
  }
})

it('refuses a token that does not say which key of a set signed it', async () => {
  const [first, second] = [await generateKeyPair('ES256'), await generateKeyPair('ES256')]
  const keys = [await exportJWK(first.publicKey), await exportJWK(second.publicKey)]
  const token = new SignJWT(claims).setProtectedHeader({ alg: 'ES256' }).sign(first.privateKey)
  const verify = bearerTokens({ key: createLocalJWKSet({ keys }) })
  await expect(verify(bearing(await token))).rejects.toMatchObject({ code: 'unauthenticated' })
})

it("allows for the issuer's clock", async () => {
  const request = bearing(await sign({ ...claims, exp: Math.floor(Date.now() / 1000) - 600 }))
  const within = (clockToleranceMs: number) => bearerTokens({ key: secret, clockToleranceMs })
  await expect(within(60_000)(request)).rejects.toThrow('has expired')
  expect(await within(3_600_000)(request)).toMatchObject({ userId: 'ann' })
})

it.each([{ audiance: 'valise' }, { clockToleranceMs: NaN }, { clockToleranceMs: '5s' }])(
  'refuses the option %o',
  (option) => {
    expect(() => bearerTokens({ key: secret, ...Object(option) })).toThrow(Object.keys(option)[0])
  },
)

it('signs nobody out when the key set is out of reach', async () => {
  const verify = bearerTokens({ key: () => Promise.reject(new TypeError('fetch failed')) })
  await expect(verify(bearing(await sign(claims)))).rejects.toMatchObject({
    code: 'service-unavailable',
  })
})

it.each(['short', undefined, `-----BEGIN PUBLIC KEY-----\n${secret}`])(
  'refuses the key %j',
  (key) => {
    expect(() => bearerTokens({ key: key! })).toThrow('at least 32 bytes')
  },
)
