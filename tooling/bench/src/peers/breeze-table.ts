import { DataType, EntityManager, EntityQuery, EntityState, EntityType } from 'breeze-client'
import { ModelLibraryBackingStoreAdapter } from 'breeze-client/adapter-model-library-backing-store'
import { fields, type Order } from '../data/orders.js'
import { sumOf, type ClientTable } from './client-table.js'

ModelLibraryBackingStoreAdapter.register()

const dataTypes: Partial<Record<string, DataType>> = {
  AutoInc: DataType.Int32,
  Integer: DataType.Int32,
  DateTime: DataType.DateTime,
  Float: DataType.Double,
  Boolean: DataType.Boolean,
}

/** Breeze has no bigint, so that is a string, and no index but the key's. */
export function breezeTable(orders: readonly Order[]): ClientTable {
  const manager = new EntityManager()
  manager.setProperties({
    validationOptions: manager.validationOptions.using({ validateOnAttach: false }),
  })
  const properties = fields.map(({ name, dataType, inPrimaryKey }) => [
    name,
    { dataType: dataTypes[dataType] ?? DataType.String, isPartOfKey: inPrimaryKey },
  ])
  const type = new EntityType({
    shortName: 'Order',
    defaultResourceName: 'Orders',
    dataProperties: Object.fromEntries(properties),
  })
  manager.metadataStore.addEntityType(type)
  for (const order of orders) {
    const values = { ...order, reference: String(order.reference) }
    manager.createEntity(type, values, EntityState.Unchanged)
  }
  return {
    rowCount: manager.getEntities(type).length,
    sort(field) {
      const entities = manager.executeQueryLocally(EntityQuery.from('Orders').orderBy(field))
      return () => entities.map((entity) => entity[field])
    },
    update(ids, quantity) {
      for (const id of ids) manager.getEntityByKey(type, id)!.setProperty!('quantity', quantity)
    },
    sumByKey: (ids) =>
      sumOf(ids, (id) => manager.getEntityByKey(type, id)!.getProperty!('quantity')),
  }
}
