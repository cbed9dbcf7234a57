/** The build of a published package: each entry of `src` as ESM and CommonJS, with declarations. */
export function library(entries, overrides = {}) {
  return {
    entry: entries.map((name) => `src/${name}.ts`),
    format: ['esm', 'cjs'],
    target: 'es2022',
    // Entries share chunks, so a class is the same object through `index` and `internal`.
    splitting: true,
    removeNodeProtocol: false,
    dts: true,
    clean: true,
    ...overrides,
  }
}
