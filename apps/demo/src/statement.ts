/** A SQL statement that a change became, as `GET /demo/sql/:batch` reports it. */
export interface Statement {
  readonly sql: string
  readonly parameters: Readonly<Record<string, string>>
}
