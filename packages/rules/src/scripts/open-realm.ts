import { ScriptEngine, type HostObject, type ScriptBudget } from '@valise/script'
import { whereBuilder } from '../objects/where-builder.js'
import { Failure } from './rule-error.js'

const LONGEST_MESSAGE = 2000

export interface RealmParts {
  readonly budget: ScriptBudget
  readonly isServer: boolean
  readonly session: HostObject
  readonly log: (message: string) => void
}

/** An engine with the globals that every rule has. Its clock is on UTC wherever it runs. */
export function openRealm({ budget, isServer, session, log }: RealmParts): ScriptEngine {
  return new ScriptEngine({ budget, utc: true })
    .expose('fail', fail)
    .expose('log', (message: unknown) => {
      budget.charge('log')
      log(textOf(message))
    })
    .expose('newGuid', newGuid)
    .expose('newGuidString', newGuid)
    .expose('isServer', isServer)
    .expose('isNestedEvent', false)
    .expose('session', session)
    .expose('WhereBuilder', whereBuilder)
}

function fail(message: unknown): never {
  throw new Failure(textOf(message ?? '') || 'A business rule refuses this.')
}

/** Objects are not spelled out: a few shared children would make a text without bound. */
function textOf(message: unknown): string {
  if (message instanceof Date) return message.toJSON() ?? 'Invalid Date'
  if (message instanceof Error) return textOf(message.message)
  if (Object(message) === message) return '[object: pass it through JSON.stringify]'
  const text = String(message)
  return text.length > LONGEST_MESSAGE ? `${text.slice(0, LONGEST_MESSAGE)}…` : text
}

/** A version 4 UUID. A page that is not served securely has no `crypto.randomUUID`. */
function newGuid(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16))
  bytes[6] = (bytes[6]! & 0x0f) | 0x40
  bytes[8] = (bytes[8]! & 0x3f) | 0x80
  const digits = Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')
  return digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
}
