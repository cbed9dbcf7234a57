import { spawn } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { useBundledScript } from '@valise/test-support/bundled-process'
import { describe, expect, onTestFinished, test } from 'vitest'
import { save, type Open } from '../test/conformance.js'
import { watchDisk } from '../test/disk-steps.js'
import { numbered, outcome, texts } from '../test/sample-tables.js'
import { filesIn, scratchFolder } from '../test/scratch.js'
import { MemoryBriefcase } from './index.js'
import { FileBriefcase, FolderBriefcase } from './node.js'

const script = useBundledScript(new URL('../test/writer-process.ts', import.meta.url))

function start(command: string, ...parameters: string[]) {
  const child = spawn(command, parameters, { stdio: ['ignore', 'pipe', 'inherit'] })
  onTestFinished(() => void child.kill('SIGKILL'))
  return child
}

async function run(command: string, ...parameters: string[]) {
  const child = start(command, ...parameters)
  const [output, [code, signal]] = await Promise.all([text(child.stdout), once(child, 'close')])
  return { output: output.trim(), code, signal }
}

/** Saves as the writer process does: two tables and a property, which all tell one number. */
async function prepare(open: Open, rows: number) {
  const briefcase = await open()
  briefcase.addTables([numbered('a', rows), numbered('b', rows)])
  briefcase.properties.set('rows', String(rows))
  return briefcase
}
const saveRows = async (open: Open, rows: number) => (await prepare(open, rows)).writeBriefcase()

/** The number that a briefcase tells, or 0 if it is empty. It fails if the parts disagree. */
async function rowsIn(open: Open) {
  const briefcase = await open()
  const rows = Number(briefcase.properties.get('rows') ?? 0)
  const tables = await Promise.all(briefcase.tableNames.map((name) => briefcase.tableNamed(name)))
  expect(tables.map((table) => table.rowCount)).toEqual(rows ? [rows, rows] : [])
  return rows
}

function flipByte(path: string, position: number) {
  const bytes = fs.readFileSync(path)
  bytes[(position + bytes.length) % bytes.length]! ^= 1
  fs.writeFileSync(path, bytes)
}

describe.each([
  { kind: 'File', Kind: FileBriefcase, fileCount: 1, head: '' },
  { kind: 'Folder', Kind: FolderBriefcase, fileCount: 3, head: 'Properties.plist' },
])('$kind', ({ kind, Kind, fileCount, head }) => {
  function place() {
    const folder = scratchFolder()
    const path = join(folder, 'trip')
    const writer = [script.path, kind, path]
    return { folder, path, writer, headPath: join(path, head), open: () => Kind.open(path) }
  }

  test.each([0, 1])(
    'is old or new after a kill at any step of a save over %i rows',
    async (old) => {
      const seen = new Set<number>()
      for (let step = 0; ; step++) {
        const { folder, writer, open } = place()
        if (old) await saveRows(open, old)
        const killed = await run(process.execPath, ...writer, 'save', '2', 'SIGKILL', String(step))
        if (killed.output === 'ok') break
        expect(killed.signal).toBe('SIGKILL')
        seen.add(await rowsIn(open))
        await saveRows(open, 3)
        expect(await rowsIn(open)).toBe(3)
        expect(Object.keys(filesIn(folder)), `after ${killed.output}`).toHaveLength(fileCount)
      }
      expect([...seen]).toEqual([old, 2])
    },
  )

  test('is as it was when the system refuses a write', async () => {
    const { folder, writer, open } = place()
    await saveRows(open, 1)
    const before = filesIn(folder)
    const limited = ['-c', 'ulimit -f 64 && exec "$@"', 'sh', process.execPath]
    expect((await run('sh', ...limited, ...writer, 'save', '9000')).output).toBe('storage-full')
    expect(filesIn(folder)).toEqual(before)
  })

  test('is as it was when the disk fills at any step, and can then be saved', async () => {
    for (let failing = 0, reachedCommit = false; !reachedCommit; failing++) {
      const { folder, open } = place()
      await saveRows(open, 1)
      const before = filesIn(folder)
      const briefcase = await prepare(open, 2)
      let count = 0
      const stop = watchDisk((step) => {
        if (count++ !== failing) return
        reachedCommit = step.startsWith('rename')
        throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' })
      })
      expect(await outcome(briefcase.writeBriefcase().finally(stop))).toBe('storage-full')
      expect(filesIn(folder)).toEqual(before)
      await briefcase.writeBriefcase()
      expect(await rowsIn(open)).toBe(2)
    }
  })

  test('flushes data before the rename, and the rename before it confirms', async () => {
    const { open } = place()
    await saveRows(open, 1)
    const briefcase = await prepare(open, 2)
    const steps: string[] = []
    await briefcase.writeBriefcase().finally(watchDisk((step) => steps.push(step)))
    const flushes = steps.filter((step) => /^(sync|rename)/.test(step))
    expect(flushes.map((step) => step.replace(/-.*/, ''))).toEqual(
      kind === 'File'
        ? ['sync .valise', 'rename trip', 'sync valise']
        : ['sync a', 'sync b', 'sync trip', 'sync .valise', 'rename Properties.plist', 'sync trip'],
    )
  })

  test('loses no confirmed save when processes race', async () => {
    const { writer, open } = place()
    await save(open, numbered('t', 0))
    const racers = await Promise.all(
      [1, 2, 3].map(() => run(process.execPath, ...writer, 'count', '12')),
    )
    expect(racers.map(({ code }) => code)).toEqual([0, 0, 0])
    expect(new Set(texts(await (await open()).tableNamed('t'))).size).toBe(36)
  })

  test('waits for a live writer, then overtakes a silent one, which is told', async () => {
    const { folder, writer, open } = place()
    await saveRows(open, 1)
    const paused = start(process.execPath, ...writer, 'save', '2', 'SIGSTOP', 'rename')
    const lines = paused.stdout.setEncoding('utf8')[Symbol.asyncIterator]()
    await lines.next()
    const claim = Object.keys(filesIn(folder)).find((name) => name.endsWith('.tmp'))!

    const briefcase = await prepare(open, 3)
    let turns = 0
    const stop = watchDisk((step) => {
      if (step.startsWith('create .valise') && ++turns === 3)
        fs.utimesSync(join(folder, claim), 0, 0)
    })
    await briefcase.writeBriefcase().finally(stop)
    expect(turns).toBe(3)
    paused.kill('SIGCONT')
    expect((await lines.next()).value).toBe('stale-briefcase\n')
    expect(await rowsIn(open)).toBe(3)
    expect(Object.keys(filesIn(folder))).toHaveLength(fileCount)
  })

  test.each([
    ['damaged-briefcase', (path: string) => flipByte(path, -60)],
    ['damaged-briefcase', (path: string) => fs.truncateSync(path, 100)],
    ['damaged-briefcase', (path: string) => fs.truncateSync(path, 0)],
    ['damaged-briefcase', (path: string) => fs.writeFileSync(path, 'a letter home')],
    [
      'newer-briefcase',
      (path: string) => {
        const contents = fs.readFileSync(path, 'latin1')
        fs.writeFileSync(path, contents.replace(/(valise\.format\D+)1/, '$12'), 'latin1')
      },
    ],
  ])(
    'is refused by name with %s and not overwritten, even if already open (%#)',
    async (code, spoil) => {
      const { folder, path, headPath, open } = place()
      await saveRows(open, 1)
      const briefcase = await prepare(open, 2)
      spoil(headPath.replace(/\/$/, ''))
      const before = filesIn(folder)
      const refusal = { code, message: expect.stringContaining(path) }
      await expect(open()).rejects.toMatchObject(refusal)
      await expect(briefcase.writeBriefcase()).rejects.toMatchObject(refusal)
      expect(filesIn(folder)).toEqual(before)
    },
  )

  test('is stale once it has been removed', async () => {
    const { path, open } = place()
    const briefcase = await save(open, numbered('t', 1))
    fs.rmSync(path, { recursive: true })
    expect(await outcome(briefcase.writeBriefcase())).toBe('stale-briefcase')
  })

  test('keeps a link and private permissions', async () => {
    const { folder, path, headPath, open } = place()
    fs.symlinkSync('elsewhere', path)
    await saveRows(open, 1)
    fs.chmodSync(headPath, 0o600)
    await saveRows(open, 2)
    expect(fs.readlinkSync(path)).toBe('elsewhere')
    const modes = Object.keys(filesIn(folder)).map(
      (name) => fs.statSync(join(folder, name)).mode & 0o777,
    )
    expect(new Set(modes)).toEqual(new Set([0o600]))
  })

  test('says which class a briefcase of the other kind takes', async () => {
    const { path, open } = place()
    const Other = kind === 'File' ? FolderBriefcase : FileBriefcase
    await save(() => Other.open(path), numbered('t', 1))
    await expect(open()).rejects.toThrow(`takes a ${Other.name}`)
  })
})

test('no byte of a file can change or be added unnoticed', async () => {
  const table = numbered('t', 2)
  table.addNewRow({ text: 'new' })
  const briefcase = await MemoryBriefcase.open()
  briefcase.addTable(table)
  const bytes = await briefcase.toBytes()
  const spoilt = Array.from(bytes, (byte, at) => bytes.with(at, byte ^ (1 << (at % 8))))
  spoilt.push(Uint8Array.of(...bytes, 0), bytes.with(12, 0))
  for (const copy of spoilt) {
    expect(await outcome(MemoryBriefcase.open(copy))).toMatch(/^(damaged|newer)-briefcase$/)
  }
})

describe('a folder', () => {
  async function twoTables() {
    const folder = scratchFolder()
    const open = () => FolderBriefcase.open(folder)
    const [large, small] = [numbered('large', 5000), numbered('small', 2)]
    const briefcase = await save(open, large, small)
    const fileOf = (table: string) =>
      join(
        folder,
        fs.readdirSync(folder).find((name) => name.startsWith(table))!,
      )
    return { folder, open, large, small, briefcase, fileOf }
  }

  test('rewrites only a table that changed, and of a large one only the changes', async () => {
    const { open, large, small, briefcase, fileOf } = await twoTables()
    const files = () => [fileOf('large'), fileOf('small')]
    const [largeFile, smallFile] = files()
    large.rowAtIndex(0).set('text', 'edited')
    await briefcase.writeBriefcase()
    expect(files()).toEqual([largeFile, smallFile])

    small.rowAtIndex(0).set('text', 'edited')
    await briefcase.writeBriefcase()
    expect(files()).toEqual([largeFile, expect.not.stringContaining(smallFile!)])
    expect(texts(await (await open()).tableNamed('large'))[0]).toBe('edited')

    for (const row of large.rows) row.set('text', 'all edited')
    await briefcase.writeBriefcase()
    const alone = await FileBriefcase.open(fileOf('large'))
    expect((await alone.tableNamed('large')).changedRows).toHaveLength(5000)
  })

  test.each([
    ['damaged', (path: string) => flipByte(path, -100)],
    ['missing', (path: string) => fs.rmSync(path)],
  ])('neither builds on nor replaces a %s table, and serves the others', async (_, spoil) => {
    const { folder, open, large, briefcase, fileOf } = await twoTables()
    spoil(fileOf('large'))
    const before = filesIn(folder)
    large.rowAtIndex(0).set('text', 'edited')
    expect(await outcome(briefcase.writeBriefcase())).toBe('damaged-briefcase')
    expect(await outcome(save(open, numbered('large', 1)))).toBe('damaged-briefcase')
    await expect((await open()).tableNamed('large')).rejects.toThrow(/large/)
    expect(filesIn(folder)).toEqual(before)

    await save(open, numbered('small', 3))
    expect((await (await open()).tableNamed('small')).rowCount).toBe(3)
  })

  test('is not taken for empty when its manifest is lost', async () => {
    const { folder, open, briefcase } = await twoTables()
    fs.rmSync(join(folder, 'Properties.plist'))
    expect(await outcome(open())).toBe('damaged-briefcase')
    expect(await outcome(briefcase.writeBriefcase())).toBe('damaged-briefcase')
    expect(fs.readdirSync(folder)).toHaveLength(2)
  })
})
