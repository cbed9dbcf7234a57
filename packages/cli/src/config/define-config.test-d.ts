import { expectTypeOf } from 'vitest'
import { defineConfig } from '../index.js'

defineConfig({
  access: {
    authenticate: () => ({ userId: 'ann', region: 7 }),
    grants: () => ({ tables: 'read' }),
  },
  setup(service) {
    service.on('beforeGetData', ({ session }) => expectTypeOf(session.region).toBeNumber())
  },
})

// @ts-expect-error no such setting
defineConfig({ acess: 'open' })
// @ts-expect-error no such limit
defineConfig({ limits: { rows: 1 } })
