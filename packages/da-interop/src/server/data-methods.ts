import { ValiseError, type Command, type Schema, type TableSchema } from '@valise/protocol'
import { findNamed } from '../find-named.js'
import { fromDataParameters, toDataParameters } from '../rpc/data-parameters.js'
import type { DataParameters, Inputs, MethodName, Outputs } from '../rpc/methods.js'
import { clientSchemaXml } from '../schema/write-da-schema.js'
import { cdata, tag } from '../xml/write-xml.js'
import { tableIn, type DataCall } from './data-call.js'
import { asClientField, getData } from './get-data.js'
import { updateData } from './update-data.js'

export type DataMethod = Exclude<MethodName, 'Login' | 'LoginEx' | 'Logout'>

/** The data service's methods. */
export const dataMethods: {
  readonly [Name in DataMethod]: (
    inputs: Inputs<Name>,
    call: DataCall,
  ) => Outputs<Name> | Promise<Outputs<Name>>
} = {
  GetSchema: (_, { schema }) => describe(schema),

  GetTableSchema: ({ aTableNameArray }, { schema }) =>
    describe({ tables: tablesIn(schema, aTableNameArray) }),

  GetCommandSchema({ aCommandNameArray }, { schema }) {
    const commands = new Set(aCommandNameArray.map((name) => commandIn(schema, name)))
    return describe({ tables: [], commands: [...commands] })
  },

  GetDatasetScripts({ DatasetNames }, { schema }) {
    const names = findNamed(schema.tables, DatasetNames)
      ? [DatasetNames]
      : DatasetNames.split(',').flatMap((name) => name.trim() || [])
    return { Result: tag('Scripts', tablesIn(schema, names).map(scriptXml).join('')) }
  },

  GetData: async (inputs, call) => ({ Result: await getData(inputs, call) }),

  UpdateData: async ({ aDelta }, call) => ({ Result: await updateData(aDelta, call) }),

  ExecuteCommand: (inputs, call) => execute(inputs.aCommandName, inputs.aParameterArray, call),

  ExecuteCommandEx: (inputs, call) => execute(inputs.aCommandName, inputs.aInputParameters, call),
}

function describe(schema: Schema): { Result: string } {
  const tables = schema.tables.map((table) => ({
    ...table,
    fields: table.fields.map(asClientField),
  }))
  return { Result: clientSchemaXml({ ...schema, tables }) }
}

/** Each table once, however often it is named. */
function tablesIn(schema: Schema, names: readonly string[]): TableSchema[] {
  return [...new Set([...new Set(names)].map((name) => tableIn(schema, name)))]
}

function commandIn(schema: Schema, name: string): Command {
  const command = findNamed(schema.commands, name)
  if (command) return command
  throw new ValiseError('unknown-command', `There is no command "${name}" that you may run.`)
}

function scriptXml({ name, rules }: TableSchema): string {
  if (!rules?.shared) return ''
  const element = name.replace(
    /^[^\p{L}_]|[^\p{L}\d_.-]/gu,
    (character) => `_x${character.codePointAt(0)!.toString(16).padStart(4, '0')}_`,
  )
  // The vendor's client reads only the first CDATA section, and a CR would end it.
  return tag(element, cdata(rules.shared.replace(/\r\n?/g, '\n')), { Language: 'JavaScript' })
}

async function execute(
  name: string,
  given: DataParameters,
  { transport, schema }: DataCall,
): Promise<Outputs<'ExecuteCommandEx'>> {
  const { name: command, parameters } = commandIn(schema, name)
  const inputs = fromDataParameters(given, parameters)
  const { rowsAffected, outputs } = await transport.executeCommand(command, inputs)
  return { Result: rowsAffected, aOutputParameters: toDataParameters(outputs, parameters) }
}
