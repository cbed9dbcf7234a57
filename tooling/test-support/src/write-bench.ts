import type { AnyRow, Delta, DeltaChange, Schema } from '@valise/protocol'
import { coerceValue, tableNamed } from '@valise/protocol/internal'
import { introspect } from '@valise/server'
import { sql } from 'kysely'
import { afterAll, beforeAll } from 'vitest'
import type { Engine, TestDatabase } from './databases.js'

type Values = Readonly<Record<string, unknown>>

/** A change by field names. Whatever it leaves out is not carried. */
export type Edit = { insert: Values } | { update: Values; to: Values } | { delete: Values }

export function deltaOf(schema: Schema, name: string, edits: readonly Edit[]): Delta {
  const { fields } = tableNamed(schema, name)
  const side = (values: Values): DeltaChange['newValues'] =>
    fields.map((field) =>
      Object.hasOwn(values, field.name) ? coerceValue(field, values[field.name]) : undefined,
    )
  const changes = edits.map((edit, recordId): DeltaChange => {
    const [type, from, to] =
      'insert' in edit
        ? (['insert', {}, edit.insert] as const)
        : 'delete' in edit
          ? (['delete', edit.delete, {}] as const)
          : (['update', edit.update, { ...edit.update, ...edit.to }] as const)
    const [oldValues, newValues] = [side(from), side(to)]
    return { type, recordId, status: 'pending', message: '', oldValues, newValues }
  })
  const keyFields = fields.filter((field) => field.inPrimaryKey).map((field) => field.name)
  return { name, fields, keyFields, changes }
}

/** For each change of a reply, its failure's code or else its status. */
export function outcomes(...reply: readonly Delta[]): string[] {
  return reply.flatMap(({ changes }) => changes.map((c) => c.failure?.code ?? c.status))
}

/** The new values of each change, by name. */
export function rowsOf({ fields, changes }: Delta): Partial<AnyRow>[] {
  return changes.map(({ newValues }) =>
    Object.fromEntries(fields.map(({ name }, at) => [name, newValues[at]])),
  )
}

export interface WriteBench {
  readonly database: TestDatabase
  /** Empties the database, runs the statements and introspects the result. */
  given(setupSql: string): Promise<Schema>
  /** Each row as its values' text, joined by spaces. */
  query(text: string): Promise<string[]>
}

/** One database for all the tests of a suite that writes. */
export function useWriteBench(engine: Engine): WriteBench {
  let database: TestDatabase
  const schemas = new Map<string, Schema>()
  beforeAll(async () => void (database = await engine.open()))
  afterAll(() => database.close())
  const query = async (text: string): Promise<string[]> => {
    const { rows } = await sql.raw<object>(text).execute(database.db)
    return rows.map((row) => Object.values(row).map(String).join(' '))
  }
  return {
    get database() {
      return database
    },
    query,
    async given(setupSql) {
      await query(`drop schema if exists public, valise cascade; create schema public; ${setupSql}`)
      if (!schemas.has(setupSql)) schemas.set(setupSql, await introspect(database.db))
      return schemas.get(setupSql)!
    },
  }
}
