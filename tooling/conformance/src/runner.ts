import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Script, ScriptEngine, ScriptError } from '@valise/script'
import type { Test } from './suite.js'

export interface Failure {
  readonly kind: string
  readonly message: string
}

/** A few tests try every one of a million code points, which no budget for rules allows. */
const LIMITS = { maxSteps: 1e10, maxMemoryBytes: Infinity }

export class Runner {
  readonly #checkout: string
  readonly #waits: boolean
  readonly #harness = new Map<string, Script>()

  /** With `waits`, tests go through `runAsync` and so through the engine's suspendable path. */
  constructor(checkout: string, waits: boolean) {
    this.#checkout = checkout
    this.#waits = waits
  }

  /** A test passes only if it does so in each mode that it asks for. */
  async run(test: Test): Promise<Failure | undefined> {
    const has = (flag: string): boolean => test.flags.includes(flag)
    const sloppy = has('onlyStrict') ? undefined : await this.#attempt(test, test.source)
    if (sloppy || has('noStrict') || has('raw')) return sloppy
    return this.#attempt(test, `"use strict";${test.source}`)
  }

  async #attempt(test: Test, source: string): Promise<Failure | undefined> {
    const { negative } = test
    let phase = 'parse'
    try {
      const script = new Script(source, { name: 'test' })
      phase = 'harness'
      const engine = new ScriptEngine({ allowEval: true, limits: LIMITS })
      const includes = test.flags.includes('raw') ? [] : ['assert.js', 'sta.js', ...test.includes]
      for (const name of includes) engine.run(this.#include(name))
      phase = 'runtime'
      if (this.#waits) await engine.runAsync(script)
      else engine.run(script)
    } catch (error) {
      if (!(error instanceof ScriptError)) return { kind: 'crash', message: String(error) }
      // Refusing valid syntax is not the early error that a negative test asks for.
      const isExpected = phase === negative?.phase && error.errorType === negative.type
      if (isExpected && error.code !== 'unsupported-syntax') return undefined
      return { kind: kindOf(error), message: error.message }
    }
    return negative && { kind: 'wrong result', message: `No ${negative.type} was thrown` }
  }

  #include(name: string): Script {
    let script = this.#harness.get(name)
    if (script === undefined) {
      script = new Script(readFileSync(join(this.#checkout, 'harness', name), 'utf8'), { name })
      this.#harness.set(name, script)
    }
    return script
  }
}

function kindOf(error: ScriptError): string {
  if (error.code === 'limit-exceeded') return 'over a limit'
  if (error.reason.includes('is not supported')) return 'syntax newer than ES5'
  const isMissing = /\b(Symbol|Reflect|Proxy|BigInt|\$262|\w+Array) is not defined/.test(
    error.reason,
  )
  return isMissing ? 'library newer than ES5' : 'wrong result'
}
