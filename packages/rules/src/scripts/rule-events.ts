/** What a script is attached to. */
export type RuleOwner = 'schema' | 'table' | 'command'

const TABLE = ['table', 'schema'] as const
const COMMAND = ['command', 'schema'] as const
const SCHEMA = ['schema'] as const

/** Each handler's name, with the scripts in which it is called. */
export const ruleEvents = {
  onNewRow: TABLE,
  beforePost: TABLE,
  beforeDelete: TABLE,
  beforeProcessDelta: TABLE,
  afterProcessDelta: TABLE,
  beforeProcessDeltaChange: TABLE,
  afterProcessDeltaChange: TABLE,
  onProcessError: TABLE,
  onValidateDataTableAccess: TABLE,
  beforeGetData: TABLE,
  afterGetData: TABLE,
  onValidateCommandExecution: COMMAND,
  beforeExecuteCommand: COMMAND,
  afterExecuteCommand: COMMAND,
  beforeCommit: SCHEMA,
  afterCommit: SCHEMA,
  beforeRollback: SCHEMA,
  afterRollback: SCHEMA,
  afterLogin: SCHEMA,
} as const

export type RuleEvent = keyof typeof ruleEvents

export const ruleEventNames = Object.keys(ruleEvents) as RuleEvent[]
