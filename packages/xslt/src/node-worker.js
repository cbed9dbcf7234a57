// Stands in for dist/node-worker.js when the package runs from its sources: Node starts a worker
// from a file on disk, and cannot read TypeScript by itself.
import { tsImport } from 'tsx/esm/api'

await tsImport('./worker/node-entry.ts', import.meta.url)
