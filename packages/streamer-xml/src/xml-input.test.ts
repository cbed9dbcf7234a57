import { deflateSync } from 'node:zlib'
import { describe, expect, it } from 'vitest'
import { changes, contentOf, invoices, packetOf, read, write } from '../fixtures/packets.js'
import { XmlDataStreamer } from './index.js'

const clean = await write(invoices, {}, changes)
const declaring = (encoding: string) => clean.replace('UTF-8', encoding)
const rowsOf = async (...packet: Parameters<typeof packetOf>) =>
  (await read(packetOf(...packet))).datasets[0]!.rows
const fails = (code: string, text: string) => ({ code, message: expect.stringContaining(text) })

describe('XML as people save it', () => {
  it.each(
    Object.entries({
      'a byte-order mark': Buffer.from(`\uFEFF${clean}`),
      'a byte-order mark in a string': `\uFEFF${clean}`,
      'UTF-16LE': Buffer.from(`\uFEFF${declaring('UTF-16')}`, 'utf16le'),
      'UTF-16BE with no mark': Buffer.from(declaring('UTF-16'), 'utf16le').swap16(),
      'UTF-8 that claims to be UTF-16': Buffer.from(declaring('utf-16')),
      'a declared legacy encoding': Buffer.from(declaring('ISO-8859-1'), 'latin1'),
      'CR LF': clean.replaceAll('\n', '\r\n'),
      'no declaration': clean.replace(/^.*/, ''),
      'a blank line before the declaration': `\n${clean}`,
      'no indentation': clean.replace(/>\n *</g, '><'),
      'values on lines of their own': clean.replace(
        /<(\w+)>([^<\n]*)<\/\1>/g,
        '<$1>\n\t\t$2\n\t</$1>',
      ),
      comments: clean.replace(/<\/?\w/g, '<!-- <Row> & "it\'s" -->$&'),
      'processing instructions': clean.replace(/<\/?\w/g, "<?note it's <Row>?>$&"),
      CDATA: clean.replace(/>([^<&\n]+)</g, '><![CDATA[$1]]><'),
      'character references': clean.replaceAll('ö', '&#xF6;').replaceAll('2.30', '2&#46;30'),
      'reordered attributes in single quotes': clean.replace(
        /(name)="([^"]*)" (\w+="[^"]*")/g,
        "$3\n\t$1 = '$2'",
      ),
      'a default namespace': clean.replace('<XMLData>', '<XMLData xmlns="urn:x">'),
      'empty elements written short': clean.replace(/<(\w+)><\/\1>/g, '<$1 />'),
    }),
  )('reads the same with %s', async (_, packet) => {
    expect(packet).not.toBe(clean)
    expect(await read(packet)).toEqual(await read(clean))
  })

  it('takes the encoding of an undeclared legacy file as an option, and never guesses', async () => {
    const packet = Buffer.from(packetOf('<Row><a>\x80\xE9</a></Row>'), 'latin1')
    await expect(read(packet)).rejects.toMatchObject(fails('invalid-packet', 'line 2, column 9'))
    expect((await read(packet, { encoding: 'windows-1252' })).datasets[0]!.rows).toEqual([
      ['€é', null],
    ])
  })

  it.each([{ encoding: 'latin-9000' }, { maxCell: 1 }])('refuses the option %j', (options) => {
    expect(() => new XmlDataStreamer(options)).toThrow(
      expect.objectContaining({ code: 'invalid-option' }),
    )
  })

  it('decodes references once, and not in CDATA', async () => {
    const rows = await rowsOf(
      '<Row><a>&amp;lt;<![CDATA[&lt;<!DOCTYPE]]><![CDATA[]]>&#10;</a></Row>',
    )
    expect(rows).toEqual([['&lt;&lt;<!DOCTYPE\n', null]])
  })

  it('reads values in any order, an empty number as NULL, and xsi:nil', async () => {
    expect(
      await rowsOf('<Row><b unit="km"> 7 </b><a> x </a></Row><Row><a xsi:nil="true"/><b/></Row>'),
    ).toEqual([
      [' x ', 7],
      [null, null],
    ])
  })

  it('reads rows with no schema by the fields it is given, or else as text', async () => {
    const packet =
      '<x><Dataset name="t"><Row><id>007</id></Row><Row><city>Oslo</city></Row></Dataset></x>'
    const streamer = new XmlDataStreamer()
    const fields = invoices.fields.slice(0, 2)
    expect(contentOf(await streamer.readDatasetFrom(packet, undefined, { fields }))).toEqual({
      fields,
      rows: [
        [7, null],
        [null, 'Oslo'],
      ],
    })
    expect((await streamer.readDatasetFrom(packet)).row(0)).toEqual(['007', null])
  })
})

describe('faulty XML', () => {
  it('is refused wherever it is cut off, with the position', async () => {
    for (let length = 0; length < clean.trimEnd().length; length++) {
      const part = clean.slice(0, length)
      const lines = part.split('\n')
      const end = `line ${lines.length}, column ${lines.at(-1)!.length + 1}`
      const position = length > clean.indexOf('<XMLData>') + 8 ? `${end} is cut off` : 'line '
      await expect(read(part)).rejects.toMatchObject(fails('invalid-packet', position))
    }
  })

  it.each([
    ['<Row><a>x</b></Row>', 'column 10 has another end tag where </a> is due'],
    ['<Row><a>R&D</a></Row>', 'column 10 has a bare "&"'],
    ['<Row><a>&nbsp;</a></Row>', 'column 9 has "&nbsp;"'],
    ['<Row><a>&#0;</a></Row>', 'column 9 has "&#0;"'],
    ['<Row><a>\x01</a></Row>', 'column 9 has the character "\\u0001"'],
    ['<Row><a>1 < 2</a></Row>', 'column 11 has a "<"'],
    ['<Row><a x="1" x="2"/></Row>', 'column 14 has the attribute "x" twice'],
    ['<Row><a x=1/></Row>', 'column 9 has a faulty tag <a>'],
    ['<Row/><!-- <c> --><Row><c/></Row>', 'column 24 has <c>, but the fields of "t" are: a, b'],
    ['<Row><a/><a/></Row>', 'column 10 has <a> twice'],
    ['<Row><a>x<i>y</i></a></Row>', 'column 10 has <i> inside the value of "a"'],
    ['<Row><a null="true">x</a></Row>', 'column 6 has a <a> that is marked NULL'],
    ['<Row a="x"/>', 'column 1 has the attribute "a"'],
    ['<Row><b value="7"/></Row>', 'column 6 has the attribute "value" on an empty <b>'],
    ['<Row><a nul="true"/></Row>', 'column 6 has the attribute "nul" on an empty <a>'],
    ['<Row>x</Row>', 'column 1 has text directly in <Row>'],
    ['<Row/>x', 'column 7 has text outside any row'],
    ['<row/>', 'column 1 has <row> where <Row> is due'],
    ['</Dataset><Table/><Dataset name="u">', 'column 11 has <Table> where <Dataset> or <Delta>'],
    ['</Dataset><Dataset>', 'column 11 has a <Dataset> with no "name"'],
    ['</Dataset></XMLData><XMLData><Dataset name="u">', 'column 21 has a second root'],
  ])('is refused with its position: %j', async (rows, fault) => {
    await expect(rowsOf(rows)).rejects.toMatchObject(fails('invalid-packet', `line 2, ${fault}`))
  })

  it.each([
    ['type="update" recordId="1"><Old><a>1</a></Old>', 'has no <New> in this update'],
    ['type="update" recordId="1"><New><a>1</a></New>', 'has no <Old> in this update'],
    ['type="insert" recordId="1"><Old><a>1</a></Old>', 'has no <New> in this insert'],
    ['type="delete" recordId="1"><New><a>1</a></New>', 'has no <Old> in this delete'],
    // No reply could be written to it.
    ['type="insert" recordId="2147483648"><New/>', 'recordId="2147483648"'],
  ])('is refused for the change %s', async (change, fault) => {
    const packet = `<x><Delta name="t"><Fields><Field name="a" dataType="Integer"/></Fields><Change ${change}</Change></Delta></x>`
    await expect(read(packet)).rejects.toMatchObject(fails('invalid-packet', fault))
  })

  it('names the place and the field of a value that does not suit it', async () => {
    await expect(
      rowsOf(`${'<Row><b>1</b></Row>\n'.repeat(5000)}<Row><b>1.5</b></Row>`),
    ).rejects.toMatchObject({
      ...fails('invalid-value', 'line 5002, column 6'),
      details: { table: 't', field: 'b' },
    })
  })

  it('is refused if it has a DTD, before any transform sees it', async () => {
    const packet = `<!DOCTYPE x [<!ENTITY e "e">]>${packetOf('')}`
    for (const readXslt of [undefined, () => packetOf('')]) {
      await expect(read(packet, { readXslt })).rejects.toMatchObject(fails('invalid-packet', 'DTD'))
    }
  })

  it('is refused past each limit', async () => {
    const bomb = `<Row><a compressed="true">${deflateSync(new Uint8Array(600)).toString('base64')}</a></Row>`
    const attributes = Array.from({ length: 300 }, (_, index) => `a${index}=""`).join(' ')
    for (const [packet, text] of [
      [packetOf('<Row>'.repeat(100_000)), '256 levels'],
      [packetOf(`<Row ${attributes}/>`), '256 attributes'],
      [packetOf(`<Row>${'<a/>'.repeat(300_000)}</Row>`), 'in one row'],
      [packetOf(`<Row>${'<?a?>'.repeat(300_000)}</Row>`), 'in one row'],
      [packetOf(`<Row${'\t'.repeat(4_000_000)}/>`), 'in a tag'],
      [packetOf('<Row/>'.repeat(51)), 'maxCells'],
      [packetOf(bomb.repeat(2), 'Blob'), 'maxInflatedBytes'],
    ] as const) {
      await expect(read(packet, { maxCells: 100, maxInflatedBytes: 1000 })).rejects.toMatchObject(
        fails('limit-exceeded', text),
      )
    }
  })

  it('is refused if a compressed blob is damaged or cut off', async () => {
    const whole = deflateSync('some bytes')
    const damaged = Buffer.concat([whole.subarray(0, -1), Buffer.of(~whole.at(-1)!)])
    for (const bytes of [damaged, ...Array.from(whole.keys(), (end) => whole.subarray(0, end))]) {
      const row = `<Row><a compressed="true">${bytes.toString('base64')}</a></Row>`
      await expect(rowsOf(row, 'Blob')).rejects.toMatchObject(fails('invalid-packet', 'damaged'))
    }
  })
})
