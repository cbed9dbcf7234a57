import { library } from '@valise/config/tsup'

export default library(['index', 'internal'])
