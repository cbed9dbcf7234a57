import type { DataTable, RowInput } from '@valise/datatable'
import type { AnyRow, TableQuery } from '@valise/protocol'

/** The tables of a service whose row types the compiler does not know. */
export type AnyTables = Record<string, { row: AnyRow }>

/** What `valise codegen` writes: for each table its `row`, and what an `insert` takes. */
export type TableTypes<Tables> = { [Name in keyof Tables]: { row: object; insert?: object } }

export type TableName<Tables> = keyof Tables & string

/** A table's name, alone or with which of its rows and fields to fetch. */
export type TableSpec<Tables extends TableTypes<Tables> = AnyTables> =
  | TableName<Tables>
  | {
      [Name in TableName<Tables>]: { readonly name: Name } & TableQuery<Tables[Name]['row']>
    }[TableName<Tables>]

type Selected<Row, Query> = Query extends { readonly select: readonly (infer Name)[] }
  ? string extends keyof Row
    ? Row
    : Pick<Row, Name & keyof Row>
  : Row

/** The `DataTable` that a name or a `TableSpec` fetches. */
export type TableOf<Tables extends TableTypes<Tables>, Spec> = (
  Spec extends { readonly name: infer Name } ? Name : Spec
) extends infer Name extends keyof Tables
  ? DataTable<
      Selected<Tables[Name]['row'], Spec>,
      Tables[Name] extends { insert: infer NewRow }
        ? Selected<NewRow, Spec>
        : RowInput<Selected<Tables[Name]['row'], Spec>>
    >
  : never
