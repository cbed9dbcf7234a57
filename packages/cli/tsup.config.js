import { library } from '@valise/config/tsup'

export default [
  library(['index'], { clean: ['!command/**'] }),
  library(['main'], { outDir: 'dist/command', format: ['esm'], dts: false }),
]
