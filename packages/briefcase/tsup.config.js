import { library } from '@valise/config/tsup'

export default library(['index', 'node', 'internal'])
