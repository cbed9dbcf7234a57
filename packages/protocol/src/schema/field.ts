import { ValiseError } from '../errors/valise-error.js'
import { dataTypes, type DataType } from '../values/data-type.js'

/** A column of a table, as plain data. A flag that is left out is off, but for `logChanges`. */
export interface Field {
  readonly name: string
  readonly dataType: DataType
  /**
   * PostgreSQL's name for the type, with no size: `int4`, `timestamptz`, `jsonb`. For a domain, its
   * base type's. It picks the form of a DateTime, which is that of `timestamp` if it is left out.
   */
  readonly databaseType?: string
  /** The database column, when its name is not the field's. Clients never see it. */
  readonly column?: string
  /** The most characters that a text field holds. */
  readonly size?: number
  /** The most digits that a decimal holds. */
  readonly precision?: number
  /** The fixed number of places of a decimal, or the most places of a time's seconds. */
  readonly scale?: number
  /** The only values allowed, in their sort order. */
  readonly enumValues?: readonly string[]
  readonly inPrimaryKey?: boolean
  /** NULL is not allowed. A new row needs a value, unless the field has a default. */
  readonly required?: boolean
  /** Only the database sets it. */
  readonly readOnly?: boolean
  /** The database fills it in when a new row leaves it unset. */
  readonly hasDefault?: boolean
  /** `false` keeps the field out of deltas. */
  readonly logChanges?: boolean
  readonly displayLabel?: string
  readonly description?: string
  /** Data Abstract's other field properties, by their own names. They are kept, not interpreted. */
  readonly attributes?: Readonly<Record<string, string>>
}

export function isAutoIncrement(field: Field): boolean {
  return dataTypes[field.dataType].autoIncrement === true
}

export function isLogged(field: Field): boolean {
  return field.logChanges !== false
}

export function isBlankPadded(field: Field): boolean {
  return field.dataType === 'FixedWideChar' || field.dataType === 'FixedChar'
}

/** Whether it is an array or range of instants, which PostgreSQL spells in the connection's zone. */
export function holdsInstants({ databaseType = '' }: Field): boolean {
  return /^(?:tstz(?:multi)?range(?:\[\])?|timestamp(?:tz| with time zone)\[\])$/.test(databaseType)
}

/** The position of a table's field. Throws `unknown-field`, listing the fields that there are. */
export function fieldPosition(table: string, fields: readonly Field[], name: string): number {
  const position = fields.findIndex((field) => field.name === name)
  if (position >= 0) return position
  const known = fields.map((field) => field.name).join(', ')
  const message = `Table "${table}" has no field "${name}". Its fields are: ${known}.`
  throw new ValiseError('unknown-field', message, { table, field: name })
}

/** Throws `invalid-schema` unless each field has a known data type and a name of its own. */
export function checkFields(table: string, fields: readonly Field[]): void {
  const names = new Set<string>()
  for (const { name, dataType } of fields) {
    const fault = names.has(name)
      ? 'appears twice'
      : !Object.hasOwn(dataTypes, dataType) && `has the unknown data type "${dataType}"`
    if (fault) {
      const message = `Field "${name}" of table "${table}" ${fault}.`
      throw new ValiseError('invalid-schema', message, { table, field: name })
    }
    names.add(name)
  }
}
