/** The build of a published package: each entry of `src` as ESM and CommonJS, with declarations. */
export function library(entries, overrides = {}) {
  return {
    entry: entries.map((name) => `src/${name}.ts`),
    format: ['esm', 'cjs'],
    target: 'es2022',
    // Entries share chunks, so a class is the same object through `index` and `internal`.
    splitting: true,
    removeNodeProtocol: false,
    // `npm run check` checks the types; doing it here too would double the build's time.
    dts: { compilerOptions: { noCheck: true } },
    clean: true,
    ...overrides,
  }
}
