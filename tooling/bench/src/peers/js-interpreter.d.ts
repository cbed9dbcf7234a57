declare module 'js-interpreter' {
  type Pseudo = object
  export default class Interpreter {
    static readonly VALUE_IN_DESCRIPTOR: unknown
    constructor(code: string, init?: (interpreter: Interpreter, globals: Pseudo) => void)
    readonly ast: { readonly body: readonly object[] }
    appendCode(code: string | object): void
    run(): boolean
    createNativeFunction(native: (...args: never[]) => unknown): Pseudo
    nativeToPseudo(value: unknown): Pseudo
    setProperty(object: Pseudo, name: string, value: unknown, descriptor?: object): void
  }
}
