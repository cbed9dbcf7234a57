import { fileURLToPath } from 'node:url'
import { layerFaults } from './layer-faults.js'

const faults = layerFaults(fileURLToPath(new URL('../../packages', import.meta.url)))
console.log(faults.length > 0 ? faults.join('\n') : 'Imports follow the layers.')
process.exitCode = faults.length > 0 ? 1 : 0
