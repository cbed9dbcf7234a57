import type { DataType, Field } from '@valise/protocol'
import { dataTypeNamed, dataTypes, describeValue } from '@valise/protocol/internal'
import { joinNote, splitNote, type FieldNote } from './field-note.js'
import { invalidPacket } from './packet-errors.js'

/** Data Abstract's field properties in the order it writes them, each as it stands when unset. */
export const propertyDefaults: ReadonlyMap<string, string> = new Map(
  Object.entries({
    Name: '',
    Alignment: 'taLeftJustify',
    Calculated: 'False',
    ServerCalculated: 'False',
    DataType: '',
    DefaultValue: '',
    CustomAttributes: '',
    DictionaryEntry: '',
    DisplayFormat: '',
    DisplayLabel: '',
    DisplayWidth: '0',
    EditFormat: '',
    EditMask: '',
    InPrimaryKey: 'False',
    LogChanges: 'True',
    ReadOnly: 'False',
    RegExpression: '',
    Required: 'False',
    ServerAutoRefresh: 'False',
    Visible: 'True',
    Expression: '',
    Size: '0',
    DecimalScale: '0',
    DecimalPrecision: '0',
    BlobType: 'dabtUnknown',
    GeneratorName: '',
    BusinessClassID: '',
    Description: '',
  }),
)

/** The properties that have a place of their own in a `Field`, or that mean nothing. */
const NOT_ATTRIBUTES =
  /^(?:Name|DataType|DisplayLabel|Description|InPrimaryKey|LogChanges|ReadOnly|Required|NameChangeNotification)$/
/** What the .NET edition gives as the size of text that has none. */
const NO_SIZE = 65_536

/**
 * A field as all of `propertyDefaults`, in that order. `CustomAttributes` gets a note of whatever
 * the others cannot say, which includes the true type when the values travel as another, `wireType`.
 */
export function fieldToProperties(
  field: Field,
  wireType: DataType = field.dataType,
): Map<string, string> {
  const properties = new Map(propertyDefaults)
  const set = (name: string, value: string | number | boolean | undefined): void => {
    if (value === undefined || !properties.has(name)) return
    const text = value === true ? 'True' : value === false ? 'False' : String(value)
    // Text that UTF-8 cannot spell is left to the note.
    if (name === 'Name' || !/\p{Surrogate}/u.test(text)) properties.set(name, text)
  }
  for (const [name, value] of Object.entries(field.attributes ?? {})) {
    if (!NOT_ATTRIBUTES.test(name)) set(name, value)
  }
  set('Name', field.name)
  set('DataType', `dat${wireType}`)
  set('DisplayLabel', field.displayLabel ?? field.name)
  set('Description', field.description)
  set('InPrimaryKey', field.inPrimaryKey)
  set('LogChanges', field.logChanges)
  set('ReadOnly', field.readOnly)
  set('Required', field.required)
  set('Size', field.size)
  set('DecimalScale', field.scale)
  set('DecimalPrecision', field.precision)

  const { databaseType, precision, scale, enumValues, hasDefault } = field
  const facts = { databaseType, precision, scale, enumValues, hasDefault: hasDefault || undefined }
  const plain = readProperties(properties, facts)
  const differing = (['dataType', 'size', 'displayLabel', 'description', 'attributes'] as const)
    .filter((key) => spell(plain[key]) !== spell(field[key]))
    .map((key) => [key, field[key] ?? null])
  const note = { ...facts, ...Object.fromEntries(differing) }
  properties.set('CustomAttributes', joinNote(properties.get('CustomAttributes')!, note))
  return properties
}

/**
 * The field that some properties describe. Only `Name` and `DataType` are needed; others that differ
 * from their defaults and have no place in a `Field` go to `attributes`. Throws `invalid-packet`.
 */
export function fieldFromProperties(properties: ReadonlyMap<string, string>): Field {
  const [custom, note] = splitNote(properties.get('CustomAttributes') ?? '')
  return readProperties(new Map(properties).set('CustomAttributes', custom), note)
}

function readProperties(properties: ReadonlyMap<string, string>, note: FieldNote): Field {
  const name = properties.get('Name')
  if (name === undefined) throw invalidPacket('A field of the schema has no Name.')
  const typeName = properties.get('DataType') ?? ''
  const dataType = dataTypeNamed(typeName)
  if (dataType === undefined) {
    throw invalidPacket(`Field "${name}" has the unknown DataType ${describeValue(typeName)}.`)
  }
  const flag = (property: string): true | undefined =>
    /^(?:true|1)$/i.test(properties.get(property) ?? '') || undefined
  const stated = Number(properties.get('Size'))
  const sized = Number.isInteger(stated) && stated > 0 && stated < NO_SIZE
  const size = sized && dataTypes[dataType].kind === 'text' ? stated : undefined

  // Data Abstract's own precision and scale are often wrong, so they are kept but not believed.
  const taken = new Set([
    (size ?? note.size) != null && 'Size',
    note.scale !== undefined && 'DecimalScale',
    note.precision !== undefined && 'DecimalPrecision',
  ])
  const attributes = [...properties].filter(
    ([key, value]) =>
      value !== '' &&
      value !== (propertyDefaults.get(key) ?? 'False') &&
      !NOT_ATTRIBUTES.test(key) &&
      !taken.has(key),
  )
  const label = properties.get('DisplayLabel')
  const entries = Object.entries({
    name,
    dataType,
    size,
    inPrimaryKey: flag('InPrimaryKey'),
    required: flag('Required'),
    readOnly: flag('ReadOnly'),
    logChanges: properties.get('LogChanges') && !flag('LogChanges') ? false : undefined,
    displayLabel: label && label !== name ? label : undefined,
    description: properties.get('Description') || undefined,
    attributes: attributes.length > 0 ? Object.fromEntries(attributes) : undefined,
    ...note,
  })
  // The entries are a Field's, less those that are unset.
  return Object.fromEntries(entries.filter(([, value]) => value != null)) as unknown as Field
}

/** Text that is equal for equal values, whatever the order of an object's keys. */
function spell(value: unknown): string | undefined {
  return JSON.stringify(typeof value === 'object' ? Object.entries(value ?? {}).sort() : value)
}
