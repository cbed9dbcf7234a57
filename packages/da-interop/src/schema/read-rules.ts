import type { Rules } from '@valise/protocol'
import type { Findings } from './findings.js'
import type { SchemaNode } from './schema-node.js'
import { readNote } from './schema-note.js'

/** The scripts of a schema, table or command. `lost` says that it has logic that cannot run here. */
export function readRules(
  owner: SchemaNode,
  name: string,
  findings: Findings,
): { rules?: Rules; lost: boolean } {
  const faults: string[] = []
  const source = (side: 'Client' | 'Server'): string | undefined => {
    const node = owner.object(`BusinessRules${side}`)
    const script = node.text('Script')
    if (script.trim() === '') return undefined
    // ScriptLanguage says Pascal whatever the language is.
    const language = node.text('ScriptLanguageStr') || guessLanguage(script)
    if (!/^(?:java|ecma|j)script$/i.test(language)) {
      faults.push(`Its ${side.toLowerCase()} script is in ${language}. Rewrite it in JavaScript.`)
      return undefined
    }
    if (!node.flag('RunOnClientAndServer', true)) {
      findings.report(name, 'Its client script is for the client alone. It runs on the server too.')
    }
    return script
  }
  const noted = readNote(owner).rules
  const [shared, server] = [source('Client') ?? noted?.shared, source('Server') ?? noted?.server]
  const businessClass = owner.text('BusinessClassID')
  if (businessClass) faults.push(`Its rules are in the compiled class ${businessClass}.`)
  for (const fault of faults) findings.report(name, `${fault} Valise does not run it.`)
  return { ...((shared || server) && { rules: { shared, server } }), lost: faults.length > 0 }
}

function guessLanguage(script: string): string {
  return /\bfunction\s+[\w$]+\s*\([^():]*\)\s*\{/.test(script) ? 'JavaScript' : 'Pascal'
}
