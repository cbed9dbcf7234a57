import assert from 'node:assert/strict'
import { ScriptEngine } from '@valise/script'

const engine = new ScriptEngine()
engine.expose('rate', 3)
assert.equal(engine.run('[1, 2].map((n) => n * rate).join()'), '3,6')
