import { fileURLToPath } from 'node:url'
import { startDemo } from './start-demo.js'
import { walkThrough } from './walk-through.js'

const pageFolder = fileURLToPath(new URL('../../dist', import.meta.url))
const databaseUrl = process.env.DATABASE_URL || undefined
const port = process.env.PORT || '8099'

const stopped = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve))

async function main(): Promise<void> {
  if (!/^\d+$/.test(port) || Number(port) > 65_535) {
    throw new Error(`PORT has to be a number from 0 to 65535, not "${port}".`)
  }
  console.log(
    `Starting the Valise demo on ${databaseUrl ? 'DATABASE_URL' : 'an embedded PostgreSQL'}.\n`,
  )
  const demo = await startDemo({ port: Number(port), pageFolder, databaseUrl })
  try {
    const print = (step: string, account: string): void =>
      console.log(`  ${step.padEnd(14)}${account}`)
    print('Database', `${demo.seeded ? 'seeded' : 'kept'} the sales data in the schema valise_demo`)
    await walkThrough(demo.url, print)
    console.log(`\nlistening on ${demo.url}`)
    await stopped
  } finally {
    await demo.close()
  }
}

await main().catch((error: NodeJS.ErrnoException) => {
  const advice = `Port ${port} is in use. Set PORT to another; 0 takes a free one.`
  console.error(error.code === 'EADDRINUSE' ? advice : error.message)
  process.exitCode = 1
})
