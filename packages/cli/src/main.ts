import { run } from './run.js'
import { Terminal } from './terminal/terminal.js'

const streams = [process.stdout, process.stderr]

// A reader such as `head` may leave early, which is no reason to abandon a push or a server.
for (const stream of streams) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error
  })
}

const code = await run(process.argv.slice(2), new Terminal(process.stdout, process.stderr))
await Promise.all(streams.map((stream) => new Promise((flushed) => stream.write('', flushed))))
// A configuration module may have left timers or connections open.
process.exit(code)
