import { Heap } from './heap.js'
import { Sandbox } from './sandbox.js'

/** The module's own stack is 64 KB and unchecked: a few hundred nested templates overrun it. */
const STACK_SIZE = 8 * 2 ** 20

/** The C functions that we call. Every argument and result is a pointer or an integer. */
type Exports = Record<
  | '__wasm_call_ctors'
  | '_emscripten_stack_restore'
  | '_emscripten_thread_init'
  | '_emscripten_tls_init'
  | 'emscripten_stack_set_limits'
  | 'exsltRegisterAll'
  | 'free'
  | 'main'
  | 'malloc'
  | 'xmlAllocOutputBuffer'
  | 'xmlFreeDoc'
  | 'xmlOutputBufferClose'
  | 'xmlOutputBufferGetContent'
  | 'xmlOutputBufferGetSize'
  | 'xmlReadMemory'
  | 'xsltApplyStylesheet'
  | 'xsltFreeStylesheet'
  | 'xsltParseStylesheetDoc'
  | 'xsltSaveResultTo',
  (...values: number[]) => number
>

/** Offsets of members of `xmlDoc` and `xsltStylesheet`, which are part of the libraries' ABI. */
export const members = { documentType: 4, documentDtd: 44, outputMethod: 96, outputEncoding: 108 }

export interface Libxslt {
  readonly c: Exports
  readonly heap: Heap
  readonly sandbox: Sandbox
}

/**
 * Starts libxslt-wasm's module without that package's JavaScript, which needs JSPI, fetches what a
 * stylesheet names, and prints errors to the console. This ties us to one exact version of it.
 */
export async function startLibxslt(module: WebAssembly.Module): Promise<Libxslt> {
  const heap = new Heap()
  const sandbox = new Sandbox(heap)
  const imports = sandbox.importsFor(module, (block) => {
    c._emscripten_thread_init(block, 1, 1, 1, 65_536, 0)
    c._emscripten_tls_init()
  })
  // The version is pinned, so its exports are known.
  const c = (await WebAssembly.instantiate(module, imports)).exports as Exports
  c.__wasm_call_ctors()
  c.main(0, 0)
  c.exsltRegisterAll()

  const bottom = c.malloc(STACK_SIZE)
  const top = (bottom + STACK_SIZE) & ~15
  c.emscripten_stack_set_limits(top, bottom)
  c._emscripten_stack_restore(top)
  return { c, heap, sandbox }
}

type Call = (...values: number[]) => number | Promise<number>

/** Where there is JSPI, it runs a call on a stack of its own, which is deeper than a worker's. */
export function onOwnStack(call: Call): Call {
  // TypeScript's libraries do not describe JSPI yet.
  return (WebAssembly as { promising?: (call: Call) => Call }).promising?.(call) ?? call
}
