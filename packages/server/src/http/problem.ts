import { STATUS_CODES } from 'node:http'
import type { ValiseError } from '@valise/protocol'

/** Any other code is the request's fault, and gets 400. */
const statuses = new Map([
  ['unauthenticated', 401],
  ['forbidden', 403],
  ['forbidden-origin', 403],
  ['not-found', 404],
  ['unknown-table', 404],
  ['unknown-command', 404],
  ['method-not-allowed', 405],
  ['not-acceptable', 406],
  ['constraint', 409],
  ['receipt-expired', 410],
  ['limit-exceeded', 413],
  ['unsupported-media-type', 415],
  ['batch-mismatch', 422],
  ['rule', 422],
  ['internal-error', 500],
  ['database-busy', 503],
  ['database-unavailable', 503],
  ['receipts-unavailable', 503],
  ['service-unavailable', 503],
  ['statement-timeout', 504],
])

/** An error that is fit for a client, as `application/problem+json`. */
export function problem(error: ValiseError): Response {
  const { code, message, details } = error
  const { table, field, applied, status: asked = 400 } = details
  const status = statuses.get(code) ?? (asked >= 400 && asked < 600 ? asked : 400)
  const title = STATUS_CODES[status]
  const body = { type: 'about:blank', title, status, detail: message, code, table, field, applied }
  const headers = {
    'content-type': 'application/problem+json',
    ...(status === 401 && { 'www-authenticate': 'Bearer' }),
    ...(status === 503 && { 'retry-after': '1' }),
  }
  return new Response(JSON.stringify(body), { status, headers })
}
