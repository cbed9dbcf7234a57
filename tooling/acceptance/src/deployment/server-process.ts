// One of a deployment's servers. It prints its port once it listens.
import { serve } from '@hono/node-server'
import { connect, createHandler, DataService, introspect, jsonLogger } from '@valise/server'

const db = connect(process.argv[2])
const logger = jsonLogger({ level: 'error' })
const service = new DataService({ db, schema: await introspect(db), access: 'open', logger })
serve({ fetch: createHandler(service), hostname: '127.0.0.1', port: 0 }, ({ port }) => {
  console.log(String(port))
})
// It must not outlive a test run that was itself killed.
process.stdin.on('end', () => process.exit()).resume()
