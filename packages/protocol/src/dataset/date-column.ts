import { dateTimeOfTime, formatDateTime, type DateTimeForm } from '../values/date-time.js'
import type { Column } from './column.js'

/** `Date`s as milliseconds since 1970, or NaN for NULL. Each becomes text only when it is read. */
export class DateColumn implements Column {
  readonly #form: DateTimeForm

  private constructor(
    readonly times: Float64Array,
    form: DateTimeForm,
  ) {
    this.#form = form
  }

  /** `undefined` unless each input is NULL or a valid `Date`, and the form has a time of day. */
  static of(
    form: DateTimeForm,
    length: number,
    inputAt: (row: number) => unknown,
  ): DateColumn | undefined {
    if (form === 'date') return undefined
    const times = new Float64Array(length)
    for (let row = 0; row < length; row++) {
      const input = inputAt(row)
      const time = input instanceof Date ? input.getTime() : NaN
      if (input !== null && Number.isNaN(time)) return undefined
      times[row] = time
    }
    return new DateColumn(times, form)
  }

  get(row: number): string | null {
    const time = this.times[row]!
    return Number.isNaN(time) ? null : formatDateTime(dateTimeOfTime(time), this.#form)
  }
}
