import type { BusinessProcessor } from '@valise/business-processor'
import { Refusal } from '@valise/business-processor/internal'
import { RowObject, type RuleScript } from '@valise/rules/internal'
import type { Identity } from '../access/session.js'
import { anyHandles, anyRefuses, type RuleRunner } from './rule-runner.js'
import { ScriptedChange, scriptedDelta } from './scripted-change.js'

/**
 * Hangs a table's scripts on its processor. Only events that a script handles get a handler, since
 * one on a change takes the table off the set-based path.
 */
export function attachTableRules<S extends Identity>(
  processor: BusinessProcessor<S>,
  scripts: readonly RuleScript[],
  runner: RuleRunner,
): void {
  // Brackets on a change reach its fields, so a script can get at these only by spelling them out.
  const readers = scripts.filter(({ script }) => /\b(?:original|final)Row\b/.test(script.source))
  const readsForChange = anyHandles(readers, 'beforeProcessDeltaChange', 'afterProcessDeltaChange')
  const readsForDelta = anyHandles(readers, 'beforeProcessDelta')

  if (anyHandles(scripts, 'onValidateDataTableAccess')) {
    processor.on('validateDataTableAccess', async (event) => {
      const args = [event.table.name, event.operation]
      const answers = await runner.run(scripts, 'onValidateDataTableAccess', event, ...args)
      if (anyRefuses(answers)) event.allowed = false
    })
  }

  if (anyHandles(scripts, 'beforeProcessDelta')) {
    processor.on('beforeProcessDelta', async (event) => {
      const { delta } = event
      if (readsForDelta) await ScriptedChange.readOriginals(delta.changes)
      await runner.run(scripts, 'beforeProcessDelta', event, scriptedDelta(delta))
    })
  }

  if (
    readsForChange ||
    anyHandles(scripts, 'beforePost', 'beforeDelete', 'beforeProcessDeltaChange')
  ) {
    processor.on('beforeProcessChange', async (event) => {
      const change = ScriptedChange.of(event.change)
      const rowEvent = change.type === 'delete' ? 'beforeDelete' : 'beforePost'
      const judgesRow = anyHandles(scripts, rowEvent)
      if (judgesRow || readsForChange) {
        await ScriptedChange.readOriginals([event.change])
        // No rule can judge a row that is not there, and none may be written unjudged.
        if (change.isGone && processor.ignoreAffectedRows) return change.discard()
        if (change.isGone) throw Refusal.conflict(change.table.name, true)
      }
      if (judgesRow) {
        const row = new RowObject(change.table.fields, change.finalRow)
        await runner.run(scripts, rowEvent, event, row)
      }
      const args = [scriptedDelta(event.delta), change.object, false, false]
      await runner.run(scripts, 'beforeProcessDeltaChange', event, ...args)
    })
  }

  if (anyHandles(scripts, 'afterProcessDeltaChange')) {
    processor.on('afterProcessChange', (event) => {
      const { object, type } = ScriptedChange.of(event.change)
      const args = [scriptedDelta(event.delta), object, type !== 'delete']
      return runner.run(scripts, 'afterProcessDeltaChange', event, ...args)
    })
  }

  if (anyHandles(scripts, 'afterProcessDelta')) {
    processor.on('afterProcessDelta', (event) =>
      runner.run(scripts, 'afterProcessDelta', event, scriptedDelta(event.delta)),
    )
  }

  if (anyHandles(scripts, 'onProcessError')) {
    processor.on('processError', async (event) => {
      const { delta, change, action, failure, message } = event
      const error = { ...failure, message }
      const args = [scriptedDelta(delta), ScriptedChange.of(change).object, action === 'continue']
      const answers = await runner.run(scripts, 'onProcessError', event, ...args, error)
      const goOn = answers.findLast((answer) => typeof answer === 'boolean')
      if (goOn !== undefined) event.action = goOn ? 'continue' : 'halt'
      event.message = change.message
    })
  }
}
