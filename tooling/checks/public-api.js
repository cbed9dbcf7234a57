// Compares each built package's public API with its snapshot in api/. --update rewrites them.
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { publishedPackages, root } from '../bootstrap/workspace.js'

const packages = publishedPackages().map((each) => {
  const entries = each.entries.filter((entry) => entry !== './internal')
  const files = entries.map((entry) => join(each.folder, each.manifest.exports[entry].import.types))
  return { ...each, entries, files }
})
const program = ts.createProgram(
  packages.flatMap(({ files }) => files),
  { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022, types: [] },
)
const checker = program.getTypeChecker()
const printer = ts.createPrinter({ removeComments: true })
const resolve = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node)
const declarationsOf = (symbol) =>
  (symbol.declarations ?? [])
    .map(statementOf)
    .filter((node) => node.parent && ts.isSourceFile(node.parent))
const print = (node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())

const faults = []
const exported = new Set(packages.flatMap(({ files }) => files.flatMap(exportsOf).map(resolve)))

function exportsOf(file) {
  const symbols = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(file)),
  )
  return symbols.sort((a, b) => (a.name < b.name ? -1 : 1))
}

/** The names of each entry, then their declarations and those of the unexported types in them. */
function describe({ folder, manifest, entries, files }) {
  const isHere = (node) => node.getSourceFile().fileName.startsWith(`${folder}/`)
  const isOurs = (node) => node.getSourceFile().fileName.startsWith(join(root, 'packages'))
  const own = files
    .flatMap(exportsOf)
    .map(resolve)
    .filter((symbol) => declarationsOf(symbol).some(isHere))
  for (const symbol of own) {
    if (symbol.getDocumentationComment(checker).length === 0) {
      faults.push(`${manifest.name}: ${symbol.name} has no TSDoc.`)
    }
  }
  const symbols = new Set(own)
  const visit = (node) => {
    const found = ts.isIdentifier(node) && checker.getSymbolAtLocation(node)
    const symbol = found && resolve(found)
    if (symbol && !exported.has(symbol) && declarationsOf(symbol).some(isOurs)) symbols.add(symbol)
    ts.forEachChild(node, visit)
  }
  for (const symbol of symbols) declarationsOf(symbol).forEach(visit)

  const names = entries.map((entry, at) =>
    [
      `// ${manifest.name}${entry.slice(1)} exports`,
      ...exportsOf(files[at]).map(({ name }) => `//   ${name}`),
    ].join('\n'),
  )
  const declarations = [...symbols]
    .sort((a, b) => Number(exported.has(b)) - Number(exported.has(a)) || (a.name < b.name ? -1 : 1))
    .map(
      (symbol) =>
        (exported.has(symbol) ? '' : '// Not exported\n') +
        declarationsOf(symbol).map(print).join('\n'),
    )
  return `${[...names, ...declarations].join('\n\n')}\n`
}

for (const each of packages) {
  const snapshot = join(root, 'tooling/checks/api', `${each.name}.txt`)
  const api = describe(each)
  if (process.argv.includes('--update')) writeFileSync(snapshot, api)
  else if (!existsSync(snapshot) || readFileSync(snapshot, 'utf8') !== api) {
    faults.push(
      `${each.manifest.name}: its API has drifted. If that breaks no program, run: npm run check:api -- --update`,
    )
  }
}
console.log(faults.length > 0 ? faults.join('\n') : 'The public API matches its snapshots.')
process.exitCode = faults.length > 0 ? 1 : 0
