export { TableRules, type RowEvent, type TableRulesOptions } from './client/table-rules.js'
export type { RuleRow } from './objects/row-object.js'
export type { RuleLimits } from './scripts/rule-budget.js'
export type { RuleSource } from './scripts/rule-script.js'
