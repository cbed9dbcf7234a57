import { Dataset, type Field, type TableData } from '@valise/protocol'
import { concatDatasets } from '@valise/protocol/internal'

export type TableCursor = Pick<TableData, 'cursor' | 'partial'>

/** Takes each table of a read in turn: `begin`, any number of pieces, then `end`. */
export interface TableSink {
  begin(name: string, fields: readonly Field[]): void
  write(piece: Dataset): void
  end(cursor: TableCursor): void
}

/** Joins the pieces of each table into one dataset. */
export class TableCollector implements TableSink {
  readonly tables: TableData[] = []
  #pieces: Dataset[] = []

  begin(name: string, fields: readonly Field[]): void {
    this.#pieces = [new Dataset({ name, fields })]
  }

  write(piece: Dataset): void {
    this.#pieces.push(piece)
  }

  end(cursor: TableCursor): void {
    const [empty, ...pieces] = this.#pieces
    this.tables.push({ dataset: concatDatasets(empty!, ...pieces), ...cursor })
  }
}
