import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { dirname, join, relative, resolve } from 'node:path'
import ts from 'typescript'

/** A package may import only from the rows above its own. */
export const LAYERS = [
  ['protocol', 'script'],
  ['streamer', 'datatable', 'business-processor', 'rules', 'xslt'],
  ['streamer-bin2', 'streamer-xml', 'streamer-json'],
  ['briefcase', 'da-interop'],
  ['client', 'server'],
  ['react', 'cli'],
]

const NODE_ONLY = ['business-processor', 'server', 'cli']
const layerOf = (name) => LAYERS.findIndex((layer) => layer.includes(name))

/** Every way in which the packages in a folder break the layers, as lines to print. */
export function layerFaults(folder) {
  const names = readdirSync(folder).filter((name) => existsSync(join(folder, name, 'package.json')))
  const manifests = new Map(
    names.map((name) => [
      name,
      JSON.parse(readFileSync(join(folder, name, 'package.json'), 'utf8')),
    ]),
  )
  return names.flatMap((name) => {
    if (layerOf(name) < 0) return [`${name}: has no layer`]
    const source = join(folder, name, 'src')
    const files = readdirSync(source, { recursive: true })
      .filter((file) => /\.tsx?$/.test(file))
      .map((file) => join(source, file))
    const faults = files.flatMap((file) =>
      importsOf(file).map((path) => [file, importFault(name, file, path, manifests, folder)]),
    )
    const entry = manifests.get(name).exports['.'].browser?.['@valise/source'] ?? 'src/index.ts'
    if (!NODE_ONLY.includes(name)) faults.push(...nodeImports(join(folder, name, entry)))
    return faults
      .filter(([, fault]) => fault)
      .map(([file, fault]) => `${relative(folder, file)}: ${fault}`)
  })
}

function importsOf(file) {
  return ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles.map(({ fileName }) => fileName)
}

function importFault(name, file, path, manifests, folder) {
  if (path.startsWith('.')) {
    const leaves = relative(join(folder, name), resolve(dirname(file), path)).startsWith('..')
    return leaves && `${path} reaches outside the package`
  }
  const isTest = /\.test(-d)?\./.test(file)
  const [, dependency, entry] = /^((?:@[^/]+\/)?[^/]+)(.*)$/.exec(path)
  const ours = dependency.replace(/^@valise\//, '')
  if (dependency !== ours && manifests.has(ours) && ours !== name) {
    if (layerOf(ours) >= layerOf(name)) return `${path} is not in a lower layer`
    if (!(`.${entry}` in manifests.get(ours).exports)) return `${path} is not among its exports`
  }
  const { dependencies, peerDependencies } = manifests.get(name)
  const isDeclared = dependency in { ...dependencies, ...peerDependencies }
  return (
    !isTest &&
    !isBuiltin(path) &&
    !path.startsWith('#') &&
    !isDeclared &&
    `${path} is not a dependency`
  )
}

/** Node's modules that a browser would meet on its way from an entry. */
function nodeImports(entry) {
  const faults = []
  const files = new Set([entry])
  for (const file of files) {
    for (const path of existsSync(file) ? importsOf(file) : []) {
      if (isBuiltin(path)) faults.push([file, `${path} does not run in a browser`])
      if (path.startsWith('.')) files.add(resolve(dirname(file), path.replace(/\.js$/, '.ts')))
    }
  }
  return faults
}
