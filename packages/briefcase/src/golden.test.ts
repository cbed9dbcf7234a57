// Users have briefcases like these. They are never regenerated: a new format gets new files.
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { describeBriefcase } from '../test/sample-tables.js'
import { scratchFolder } from '../test/scratch.js'
import { FileBriefcase, FolderBriefcase } from './node.js'

const golden = (name: string) => new URL(`../golden/${name}`, import.meta.url)

test.each([
  ['v1.daBriefcase', FileBriefcase],
  ['v1.briefcase', FolderBriefcase],
])('%s opens, and can be saved again', async (name, Kind) => {
  const expected = readFileSync(golden('v1.txt'), 'utf8')
  const path = join(scratchFolder(), name)
  cpSync(golden(name), path, { recursive: true })
  const briefcase = await Kind.open(path)
  expect(await describeBriefcase(briefcase)).toBe(expected)

  for (const table of briefcase.tableNames) briefcase.addTable(await briefcase.tableNamed(table))
  await briefcase.writeBriefcase()
  expect(await describeBriefcase(await Kind.open(path))).toBe(expected)
})
