// Compiles every ```ts block of the docs against the built packages, runs those marked ```ts run,
// and checks that links lead somewhere and that every error code is listed.
import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { publishedPackages, root } from '../bootstrap/workspace.js'

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(root, 'docs'))
    .filter((file) => file.endsWith('.md'))
    .map((file) => `docs/${file}`),
  ...publishedPackages().map(({ name }) => `packages/${name}/README.md`),
]
const read = (page) => readFileSync(join(root, page), 'utf8')
const BLOCK = /^```(\w*)(.*)\n([^]*?)^```/gm
const faults = []

for (const page of pages) {
  const prose = read(page)
    .replace(BLOCK, '')
    .replace(/`[^`\n]*`/g, '')
  for (const [, path, anchor] of prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
    const target = path === '' ? page : join(dirname(page), path)
    if (!existsSync(join(root, target)) || (anchor && !anchorsIn(target).includes(anchor))) {
      faults.push(`${page}: the link to ${path}${anchor ? `#${anchor}` : ''} leads nowhere.`)
    }
  }
}

for (const { folder } of publishedPackages()) {
  for (const file of readdirSync(join(folder, 'src'), { recursive: true })) {
    if (!/(?<!\.test(-d)?)\.ts$/.test(file)) continue
    const source = readFileSync(join(folder, 'src', file), 'utf8')
    for (const [, code] of source.matchAll(/new ValiseError\(\s*'([\w-]+)'/g)) {
      if (!read('docs/errors.md').includes(`\`${code}\``))
        faults.push(`docs/errors.md lacks ${code}.`)
    }
  }
}

function anchorsIn(page) {
  const headings = [
    ...read(page)
      .replace(BLOCK, '')
      .matchAll(/^#+ (.*)/gm),
  ]
  return headings.map(([, text]) =>
    text
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  )
}

// The acceptance package depends on all the others, so the examples resolve from inside it.
const folder = join(root, 'tooling/acceptance/.examples')
rmSync(folder, { recursive: true, force: true })
mkdirSync(folder)
const examples = pages.flatMap((page) =>
  [...read(page).matchAll(BLOCK)]
    .filter(([, language]) => language === 'ts' || language === 'tsx')
    .map(({ 1: language, 2: flags, 3: code, index, input }) => {
      const line = input.slice(0, index).split('\n').length
      const file = `${page.replaceAll('/', '_')}_line_${line}.${language}`
      writeFileSync(join(folder, file), `${code}export {}\n`)
      return { file, runs: flags.trim() === 'run' }
    }),
)
const compilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  module: 'nodenext',
  jsx: 'react-jsx',
  types: ['node'],
}
writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }))

function attempt(...args) {
  const { status, stdout, stderr } = spawnSync('node', args, { cwd: folder, encoding: 'utf8' })
  if (status !== 0) faults.push(`${args.at(-1)}:\n${stdout}${stderr}`)
}
attempt(join(root, 'node_modules/typescript/bin/tsc'))
const running = examples.filter(({ runs }) => runs)
for (const { file } of running) attempt('--import=tsx', file)
rmSync(folder, { recursive: true })

console.log(
  faults.length > 0
    ? faults.join('\n')
    : `Docs: ${examples.length} examples compile, and ${running.length} ran.`,
)
process.exitCode = faults.length > 0 ? 1 : 0
