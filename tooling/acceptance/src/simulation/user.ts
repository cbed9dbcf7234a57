import type { DataTable, DataTableRow, Failure } from '@valise/client'
import { FIELDS, type EditedField } from './audited-database.js'
import type { Author, Wish } from './ledger.js'
import type { World } from './world.js'
import type { Random } from './random.js'

const DEEDS = { add: 24, set: 28, draft: 8, move: 5, remove: 12, cancel: 9, resolve: 16 }

type Choice = Parameters<DataTableRow['resolveConflict']>[0]

const tokenOf = (row: DataTableRow): string => String(row.get('token'))

/** Edits tables through their public API, and writes down in the ledger what it did and saw. */
export class User {
  readonly #world: World
  readonly #author: Author
  readonly #random: Random
  /** A row in edit mode, with the value that was typed into it. */
  #draft: { row: DataTableRow; field: EditedField; value: string } | undefined

  constructor(world: World, author: Author, random: Random) {
    this.#world = world
    this.#author = author
    this.#random = random
  }

  act(tables: readonly DataTable[]): void {
    if (this.#draft) return this.post()
    const random = this.#random
    const deed = random.weighted(DEEDS)
    const level = random.pick([0, 0, 0, 1, 1, 2])!
    const table = tables[level]!
    const changed = random.pick(table.changedRows)
    // Rows with a pending change are favoured: they are the ones that may be in flight.
    const isFavoured = changed && changed.state !== 'deleted' && random.chance(50)
    const row = isFavoured ? changed : random.pick(table.rows)
    if (deed === 'add') this.#add(tables, random.below(3))
    else if (deed === 'set' && row) this.#set(row, random.pick(FIELDS)!)
    else if (deed === 'draft' && row) this.#beginDraft(row, random.pick(FIELDS)!)
    else if (deed === 'move') this.#move(tables[0]!)
    else if (deed === 'remove' && row) this.#remove(tables, level, row)
    else if (deed === 'cancel' && changed) {
      this.withdraw(changed)
      table.cancelChangeForRow(changed)
    } else if (deed === 'resolve') {
      const failed = random.pick(tables.flatMap((each) => each.changedRows).filter((r) => r.error))
      failed?.resolveConflict(this.choose(failed))
    }
  }

  /** Ends edit mode, during which replies, refreshes and another writer's saves may have come. */
  post(): void {
    if (!this.#draft) return
    const { row, field, value } = this.#draft
    this.#draft = undefined
    if (row.state === 'deleted' || row.state === 'detached') return row.discard()
    if (!row.editing) return
    this.#wish(row, { kind: 'set', field, value })
    row.post()
  }

  readonly policy = ({ row }: Failure): Choice | undefined =>
    row.editing ? undefined : this.choose(row)

  /** Decides what becomes of a failed change. The caller has to carry it out. */
  choose(row: DataTableRow): Choice {
    const choice = this.#random.weighted({ mine: 2, theirs: 1, values: 1 })
    if (choice === 'theirs') {
      this.withdraw(row)
      return choice
    }
    const { gone, serverValues } = this.#checkFailure(row)
    for (const field of FIELDS) this.#world.ledger.saw(this.#author, serverValues?.[field])
    this.#world.journal.note('resolved as mine', this.#describe(row))
    if (gone || row.state === 'deleted') {
      if (row.state !== 'deleted' || choice === 'values') this.#wish(row, { kind: 'revive' })
    }
    return choice === 'mine' ? choice : { a: this.#newValue(row, 'a') }
  }

  /** Writes down that the row's change is about to be cancelled. */
  withdraw(row: DataTableRow): void {
    if (row.error) this.#checkFailure(row)
    this.#wish(row, { kind: 'withdraw' })
    // The other writer may have had the change applied after all, and then it has to be undone.
    if (row.state === 'added' || row.error?.gone) return this.#noteDelete(row)
    if (row.state === 'deleted') this.#wish(row, { kind: 'revive' })
    for (const field of FIELDS) {
      const value = String(row.error?.serverValues?.[field] ?? row.original(field))
      if (row.state === 'deleted' || value !== row.get(field))
        this.#wish(row, { kind: 'restore', field, value })
    }
  }

  #add(tables: readonly DataTable[], level: number, under?: DataTableRow): void {
    const random = this.#random
    const master = under ?? random.pick(tables[Math.max(level - 1, 0)]!.rows)
    if (level > 0 && !master) return
    const parent = level > 0 || random.chance(40) ? master : undefined
    const id = this.#world.nextId()
    const keys = [
      () => ({ parent_id: parent?.get('id') ?? null }),
      () => ({ order_id: master!.get('id'), position: id }),
      () => ({ order_id: master!.get('order_id'), position: master!.get('position') }),
    ][level]!()
    const marks = { token: `t${id}`, a: `a${id}${random.chance(6) ? '!' : ''}`, b: `b${id}` }
    const row = tables[level]!.addNewRow({
      ...keys,
      ...marks,
      master: parent ? tokenOf(parent) : null,
    })
    for (const field of FIELDS) this.#world.ledger.saw(this.#author, marks[field])
    this.#wish(row, { kind: 'insert' })
    if (random.chance(55)) this.#add(tables, (level + 1) % 3, level < 2 ? row : undefined)
  }

  #set(row: DataTableRow, field: EditedField): void {
    row.set(field, this.#newValue(row, field))
  }

  #beginDraft(row: DataTableRow, field: EditedField): void {
    this.#draft = { row, field, value: this.#drawValue(row, field) }
    this.#world.journal.note('edit mode', `${this.#draft.value} ${this.#describe(row)}`)
    row.edit()
    row.set(field, this.#draft.value)
  }

  /** Puts an order under another, which may be newer than it, or under it, or itself. */
  #move(orders: DataTable): void {
    const [row, parent] = [this.#random.pick(orders.rows), this.#random.pick(orders.rows)]
    if (!row || !parent) return
    row.edit()
    row.set('parent_id', parent.get('id'))
    row.set('master', tokenOf(parent))
    this.#set(row, 'b')
    row.post()
  }

  /** Most times the details go too. When they stay, the database refuses. */
  #remove(tables: readonly DataTable[], level: number, row: DataTableRow): void {
    const details = this.#random.chance(80) ? (tables[level + 1]?.rows ?? []) : []
    for (const detail of details.filter((each) => each.get('master') === tokenOf(row))) {
      this.#remove(tables, level + 1, detail)
    }
    this.#noteDelete(row)
    tables[level]!.removeRow(row)
  }

  #noteDelete(row: DataTableRow): void {
    for (const field of FIELDS) this.#world.ledger.saw(this.#author, row.get(field))
    this.#wish(row, { kind: 'delete' })
  }

  #newValue(row: DataTableRow, field: EditedField): string {
    const value = this.#drawValue(row, field)
    this.#wish(row, { kind: 'set', field, value })
    return value
  }

  #drawValue(row: DataTableRow, field: EditedField): string {
    const isRefused = field === 'a' && this.#random.chance(10)
    const value = `${field}${this.#world.nextId()}${isRefused ? '!' : ''}`
    for (const each of [row.get(field), value]) this.#world.ledger.saw(this.#author, each)
    return value
  }

  /** Being shown as failed excuses an edit, so a failure has to have a cause in the ledger. */
  #checkFailure(row: DataTableRow): NonNullable<DataTableRow['error']> {
    const { ledger, journal } = this.#world
    const error = row.error!
    const hasCause =
      error.code === 'conflict'
        ? ledger.isContested(this.#author, tokenOf(row))
        : error.code === 'constraint' &&
          (row.state === 'deleted' ||
            error.constraint?.endsWith('a_check') ||
            ledger.wasRemoved(String(row.get('master'))))
    journal.note(`${error.code} shown`, `${this.#describe(row)} ${error.message}`)
    if (!hasCause) ledger.report(`failed with no cause: ${tokenOf(row)} ${error.message}`)
    return error
  }

  #wish(row: DataTableRow, wish: Omit<Wish, 'token'>): void {
    this.#world.ledger.add(this.#author, { ...wish, token: tokenOf(row) })
    this.#world.journal.note(wish.kind, `${wish.value ?? ''} ${this.#describe(row)}`)
  }

  #describe(row: DataTableRow): string {
    return `${this.#author.name} ${row.state} (${Object.values(row.toObject()).join()})`
  }
}
