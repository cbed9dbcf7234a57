import type { Field } from '@valise/protocol'
import { announce, change } from '../operation.js'
import { reshapeStore } from '../store/rebuild-store.js'
import type { TableCore } from '../table-core.js'
import { FieldSet, type DerivedField } from './field-set.js'

export function addStoredField(core: TableCore, field: Field, kind: 'real' | 'internal'): void {
  change([core], () => {
    if (kind === 'real') core.origin.requireAnswered()
    const added =
      kind === 'real' ? { ...field } : { ...field, logChanges: false, inPrimaryKey: false }
    reshapeStore(core, [...core.fields.stored, added])
    const { stored, internalNames, derived } = core.fields
    if (kind === 'internal') {
      core.fields = new FieldSet(core.name, stored, [...internalNames, field.name], derived)
    }
    core.touch()
  })
}

export function addDerivedField(core: TableCore, field: DerivedField): void {
  const { stored, internalNames, derived } = core.fields
  core.fields = new FieldSet(core.name, stored, internalNames, [...derived, field])
  if (field.lookup) core.notifier.follow(field.lookup.table.notifier)
  announce(core)
}
