import { execFileSync, spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { inflateSync } from 'node:zlib'
import { Dataset } from '@valise/protocol'
import { dataTypeNames } from '@valise/protocol/internal'
import { findProgram } from '@valise/test-support/requirements'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { changes, contentOf, invoices, read, write } from '../fixtures/packets.js'
import { XmlDataStreamer } from './index.js'

const xmllint = findProgram('xmllint')

const awkward = [
  ...['007', '0E68', ' x ', '\t', '\r\n', '\r', '\n  x\n  ', '', ' ', '&amp;', '&'.repeat(2000)],
  ...[
    ']]>',
    '<!--',
    `"'`,
    '\0',
    '\x1B[0m',
    '\uFFFE',
    '\uD800',
    '\uDC00\uD800',
    '😀',
    '\u0085\u2028',
  ],
  ...[
    '\uFEFF',
    '_x_',
    '_x0041_',
    '_x0041 ',
    '\0_x0041_',
    '_x005F_',
    'a:b',
    'xml',
    '1st',
    '#text',
    ':@',
  ],
  ...[
    '__proto__',
    'constructor',
    'prototype',
    'toString',
    'Row',
    'XMLData',
    '名前',
    'µm',
    'a\u1680b',
  ],
]

/** Each text as a field's name, its label and its value. */
const tableOf = (texts: string[]) =>
  new Dataset({
    name: texts.join(''),
    fields: texts.map((name) => ({ name, dataType: 'WideMemo', displayLabel: name })),
    rows: [texts, texts.map(() => null), texts.map(() => '')],
  })

describe('the XML layout', () => {
  it('stays as it is', async () => {
    await expect(await write(invoices, {}, changes)).toMatchFileSnapshot('../golden/invoice.xml')
  })

  it.each([true, false])('keeps awkward names and texts with skipNull %s', async (skipNull) => {
    const table = tableOf(awkward)
    const packet = await write(table, { skipNull })
    expect(packet.includes('null="true"')).toBe(!skipNull)
    const back = await new XmlDataStreamer().readDatasetFrom(packet)
    expect([back.name, contentOf(back)]).toEqual([table.name, contentOf(table)])
  })

  it('keeps any name and any text', async () => {
    const unit = fc.oneof(
      fc.constantFrom(...awkward.filter((text) => text.length < 10), '_', 'x', '0041'),
      fc.nat(0xffff).map((code) => String.fromCharCode(code)),
    )
    const texts = fc.uniqueArray(fc.string({ unit, maxLength: 5 }), { maxLength: 6 })
    const property = fc.asyncProperty(texts, async (names) => {
      const table = tableOf(names)
      expect((await read(await write(table))).datasets).toEqual([contentOf(table)])
    })
    await fc.assert(property, { seed: 4, numRuns: 300 })
  })

  it('keeps a text that is longer than the parser takes at once', async () => {
    const text = 'a&\r\n😀 '.repeat(70_000)
    const table = new Dataset({
      name: 't',
      fields: [{ name: 'a', dataType: 'Memo' }],
      rows: [[text]],
    })
    const packet = (await write(table)).replaceAll('\n', '\r\n')
    expect((await read(packet)).datasets[0]!.rows[0]![0] === text).toBe(true)
  })

  it('names the root as asked, and reads any root', async () => {
    const packet = await write(invoices, { documentName: 'Ledger' })
    expect(packet).toMatch(/\n<Ledger>\n[^]*<\/Ledger>\n$/)
    expect((await read(packet)).datasets).toEqual([contentOf(invoices)])
    for (const documentName of ['', 'a b', '1a', 'a><b']) {
      expect(() => new XmlDataStreamer({ documentName })).toThrow('documentName')
    }
  })

  it('writes empty attributes only when asked, and reads the same fields', async () => {
    expect(await write(invoices)).not.toContain('=""')
    const packet = await write(invoices, { includeEmptyAttributes: true })
    expect(packet).toContain('displayLabel="" description="" size="" precision="10"')
    expect((await read(packet)).datasets).toEqual([contentOf(invoices)])
  })

  it('compresses blobs with zlib, as far as a reader with the same limit will inflate', async () => {
    const blob = new Uint8Array(50_000).map((_, index) => index % 7)
    const fields = [{ name: 'a', dataType: 'Blob' }] as const
    const table = new Dataset({ name: 't', fields, rows: [[blob], [new Uint8Array()], [blob]] })
    const options = { compressBlobs: true, maxInflatedBytes: 60_000 }
    const packet = await write(table, options)
    const compressed = [...packet.matchAll(/compressed="true">([^<]*)/g)].map(([, text]) => text!)
    expect(compressed.map((text) => inflateSync(Buffer.from(text, 'base64')).length)).toEqual([
      50_000, 0,
    ])
    expect((await read(packet, options)).datasets).toEqual([contentOf(table)])
  })
})

describe.skipIf(!xmllint)('libxml2', () => {
  const xsd = fileURLToPath(new URL('../packet.xsd', import.meta.url))
  const validate = (input: string) =>
    spawnSync(xmllint!, ['--noout', '--schema', xsd, '-'], { input, encoding: 'utf8' }).stderr

  it('finds written packets valid against the XSD', async () => {
    const fields = dataTypeNames.map((dataType) => ({ name: dataType, dataType }))
    const other = {
      skipNull: false,
      includeEmptyAttributes: true,
      compressBlobs: true,
      sendReducedDelta: true,
    }
    const rowsAlone = await new XmlDataStreamer().writeDatasetPacket(invoices, {
      includeSchema: false,
    })
    for (const packet of [
      await write(invoices, {}, changes),
      await write(invoices, other, changes),
      await write(tableOf(awkward)),
      await write(new Dataset({ name: 'types', fields })),
      new TextDecoder().decode(rowsAlone),
    ]) {
      expect(validate(packet)).toBe('- validates\n')
    }
    expect(validate((await write(invoices)).replace('AutoInc', 'Serial'))).toContain('fails')
  })

  it.each([
    ['--format'],
    ['--noblanks'],
    ['--c14n'],
    ['--encode', 'UTF-16'],
    ['--encode', 'KOI8-R'],
    ['--pretty', '2'],
  ])('can rewrite a packet with %s and change nothing', async (...flags) => {
    const table = tableOf(awkward.filter((text) => text !== '名前'))
    const input = await write(table, {}, { ...changes, name: 'other' })
    expect(await read(execFileSync(xmllint!, [...flags, '-'], { input }))).toEqual(
      await read(input),
    )
  })

  it('agrees with us on which damaged documents are well-formed', async () => {
    const whole = `<?xml version="1.0"?><XMLData a='1' b="&lt;"><Dataset name="t"><!-- c --><Row><a>x&#65;<![CDATA[y]]></a><b/></Row></Dataset></XMLData>`
    const body = whole.indexOf('<XMLData')
    const edit = fc.tuple(
      fc.integer({ min: body, max: whole.length }),
      fc.constantFrom('', ...`<>&"'/!=; `),
    )
    const checked = new Error('The document passed the check')
    const readXslt = () => Promise.reject(checked)
    for (const [at, character] of fc.sample(edit, { seed: 4, numRuns: 120 })) {
      const input = whole.slice(0, at) + character + whole.slice(at + 1)
      const ours = await read(input, { readXslt }).catch((error) => error === checked)
      expect(ours, input).toBe(spawnSync(xmllint!, ['--noout', '-'], { input }).status === 0)
    }
  })
})
