// Makes the root package usable when it is installed from git, where there are no @valise packages
// to depend on: copies each built package into dist/, importing the others as valise/<name>.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { publishedPackages, root } from '../bootstrap/workspace.js'

const dist = join(root, 'dist')
rmSync(dist, { recursive: true, force: true })

for (const { name, folder, manifest } of publishedPackages()) {
  for (const part of manifest.files.filter((file) => !/^(!|src$)/.test(file))) {
    cpSync(join(folder, part), join(dist, name, part), { recursive: true })
  }
}
for (const file of readdirSync(dist, { recursive: true })) {
  if (!/\.c?[jt]s$/.test(file)) continue
  const text = readFileSync(join(dist, file), 'utf8')
  const imports = /((?:\bfrom|\bimport|\brequire)\s*\(?["'])@valise\//g
  writeFileSync(join(dist, file), text.replace(imports, '$1valise/'))
}
