import { arrayOf, enumeration, sequence, struct, trailing } from './composites.js'
import type { RpcType, ValueOf } from './rpc-type.js'
import { Binary, Flag, Integer, Utf8String, WideString } from './scalars.js'
import { VariantType } from './variant.js'

const Strings = arrayOf(Utf8String)
const Parameters = arrayOf(struct({ DataParameter: { Name: Utf8String, Value: VariantType } }))
const Sorting = struct({
  ColumnSorting: { FieldName: Utf8String, SortDirection: enumeration('Ascending', 'Descending') },
})

const inEveryRequest = { IncludeSchema: Flag, MaxRecords: Integer, Parameters }
const RequestInfo = struct({
  TableRequestInfo: { ...inEveryRequest, UserFilter: Utf8String },
  TableRequestInfoV5: {
    DynamicSelectFieldNames: Strings,
    ...inEveryRequest,
    Sorting,
    UserFilter: Utf8String,
    WhereClause: Utf8String,
  },
  TableRequestInfoV6: { ...inEveryRequest, Sql: WideString, UserFilter: Utf8String },
})

const UserInfo = struct({
  UserInfo: {
    Attributes: arrayOf(VariantType),
    Privileges: Strings,
    SessionID: Utf8String,
    UserData: Binary,
    UserID: Utf8String,
  },
})

const table = {
  Login: {
    inputs: sequence({
      aUserID: Utf8String,
      aPassword: Utf8String,
      aConnectionName: trailing(Utf8String),
    }),
    outputs: sequence({ Result: Flag, aUserInfo: UserInfo }),
  },
  LoginEx: { inputs: sequence({ aLoginString: Utf8String }), outputs: sequence({ Result: Flag }) },
  Logout: { inputs: sequence({}), outputs: sequence({}) },
  GetSchema: {
    inputs: sequence({ aFilter: Utf8String }),
    outputs: sequence({ Result: Utf8String }),
  },
  GetTableSchema: {
    inputs: sequence({ aTableNameArray: Strings }),
    outputs: sequence({ Result: Utf8String }),
  },
  GetCommandSchema: {
    inputs: sequence({ aCommandNameArray: Strings }),
    outputs: sequence({ Result: Utf8String }),
  },
  GetDatasetScripts: {
    inputs: sequence({ DatasetNames: Utf8String }),
    outputs: sequence({ Result: Utf8String }),
  },
  GetData: {
    inputs: sequence({ aTableNameArray: Strings, aTableRequestInfoArray: arrayOf(RequestInfo) }),
    outputs: sequence({ Result: Binary }),
  },
  UpdateData: { inputs: sequence({ aDelta: Binary }), outputs: sequence({ Result: Binary }) },
  ExecuteCommand: {
    inputs: sequence({ aCommandName: Utf8String, aParameterArray: Parameters }),
    outputs: sequence({ Result: Integer }),
  },
  ExecuteCommandEx: {
    inputs: sequence({ aCommandName: Utf8String, aInputParameters: Parameters }),
    outputs: sequence({ Result: Integer, aOutputParameters: Parameters }),
  },
}

export type MethodName = keyof typeof table
export type Inputs<Name extends MethodName> = ValueOf<(typeof table)[Name]['inputs']>
export type Outputs<Name extends MethodName> = ValueOf<(typeof table)[Name]['outputs']>
export type DataParameters = ValueOf<typeof Parameters>
export type TableRequestInfo = ValueOf<typeof RequestInfo>

/** The methods of the login and data services that Valise answers and calls. */
export const methods: {
  readonly [Name in MethodName]: { inputs: RpcType<Inputs<Name>>; outputs: RpcType<Outputs<Name>> }
} = table

export function isMethod(name: string): name is MethodName {
  return Object.hasOwn(table, name)
}
