import { library } from '@valise/config/tsup'

// These builds run at once into one folder, so none of them may clean it.
const alone = { splitting: false, clean: false }
const workers = {
  'node-worker': 'src/worker/node-entry.ts',
  'browser-worker': 'src/browser-worker.ts',
}

export default [
  // The shim gives CommonJS an `import.meta.url`, from which the worker is found.
  library(['index'], { ...alone, shims: true }),
  library([], {
    ...alone,
    entry: { browser: 'src/browser.ts', ...workers },
    format: 'esm',
    dts: false,
  }),
]
