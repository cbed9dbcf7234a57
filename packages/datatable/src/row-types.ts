import type { Input } from '@valise/protocol'

/** The name of one of a row type's fields. */
export type FieldName<Row> = keyof Row & string

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false

/** The name of a field that the row type does not mark `readonly`. */
export type WritableName<Row> = string extends keyof Row
  ? string
  : {
      [Name in FieldName<Row>]: Same<Pick<Row, Name>, Readonly<Pick<Row, Name>>> extends true
        ? never
        : Name
    }[FieldName<Row>] &
      FieldName<Row>

/** Values for some of a row's writable fields. */
export type RowInput<Row> = { readonly [Name in WritableName<Row> & keyof Row]?: Input<Row[Name]> }
