import { DataTable } from '@valise/datatable'
import { XmlDataStreamer } from '@valise/streamer-xml'
import { createXslt } from '@valise/xslt'
import { describe, expect, it } from 'vitest'

const sheet = (body: string) =>
  `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
     xmlns:s="urn:supplier" exclude-result-prefixes="s">${body}</xsl:stylesheet>`

const products = () =>
  new DataTable({
    name: 'product',
    fields: [
      { name: 'sku', dataType: 'WideString', inPrimaryKey: true },
      { name: 'title', dataType: 'WideString', displayLabel: 'Title' },
      { name: 'price', dataType: 'Decimal', scale: 2 },
    ],
    rows: [['000', '<b>Tea</b> & cake', null]],
  })
const rowsOf = (table: DataTable) => [...table.toDataset().rows()]

describe('a foreign document', () => {
  const catalogue = `<?xml version="1.0" encoding="ISO-8859-1"?>
    <catalogue xmlns="urn:supplier">
      <item code="007" eur="2.3">Käse</item>
      <item code="0E68"><![CDATA[R&D]]></item>
    </catalogue>`
  const readXslt = createXslt(
    sheet(`<xsl:template match="/s:catalogue">
      <XMLData><Dataset name="product">
        <xsl:for-each select="s:item">
          <Row>
            <sku><xsl:value-of select="@code"/></sku>
            <title><xsl:value-of select="."/></title>
            <price><xsl:value-of select="@eur"/></price>
          </Row>
        </xsl:for-each>
      </Dataset></XMLData>
    </xsl:template>`),
  )
  const streamer = new XmlDataStreamer({ readXslt })

  it('is read into a table', async () => {
    const table = products()
    await streamer.readDatasetFrom(Buffer.from(catalogue, 'latin1'), table)
    expect(rowsOf(table)).toEqual([
      ['007', 'Käse', '2.30'],
      ['0E68', 'R&D', null],
    ])
  })

  it.each([
    [catalogue.slice(0, -5), 'The XML at line 5, column 12 is cut off'],
    [catalogue.replace('"0E68"', '"0E68" eur="1,5"'), 'Field "price" cannot hold "1,5"'],
    [catalogue.replace('urn:supplier', 'urn:other'), 'The result of readXslt at line'],
  ])('leaves the table as it was when it is faulty (%#)', async (document, message) => {
    const table = products()
    await expect(streamer.readDatasetFrom(document, table)).rejects.toThrow(message)
    expect(rowsOf(table)).toEqual(rowsOf(products()))
  })
})

describe('a table', () => {
  it('is written out as an HTML report, with its text as text', async () => {
    const writeXslt = createXslt(
      sheet(`<xsl:output method="html" indent="no"/><xsl:param name="heading"/>
      <xsl:template match="/">
        <h1><xsl:value-of select="$heading"/></h1>
        <table>
          <xsl:for-each select="//Row">
            <tr><xsl:for-each select="*"><td><xsl:value-of select="."/></td></xsl:for-each></tr>
          </xsl:for-each>
        </table>
      </xsl:template>`),
      { parameters: { heading: `Zoë's "list"` } },
    )
    const streamer = new XmlDataStreamer({ writeXslt, skipNull: false })
    expect(new TextDecoder().decode(await streamer.writeDatasetPacket(products()))).toBe(
      `<h1>Zoë's "list"</h1><table><tr><td>000</td><td>&lt;b&gt;Tea&lt;/b&gt; &amp; cake</td><td></td></tr></table>\n`,
    )
  })

  it('keeps every value through stylesheets that copy it, in another encoding', async () => {
    const copy = createXslt(
      sheet(`<xsl:output encoding="ISO-8859-1" indent="yes"/>
      <xsl:template match="/"><xsl:copy-of select="."/></xsl:template>`),
    )
    const texts = [null, '', ' ', '\r\n\t', '\n x\n ', '\0\uD800', 'é€😀', '&amp;']
    const fields = [{ name: '__proto__', dataType: 'WideMemo' }] as const
    const table = new DataTable({ name: 'a\tb', fields, rows: texts.map((text) => [text]) })
    const streamer = new XmlDataStreamer({ readXslt: copy, writeXslt: copy })
    const back = await streamer.readDatasetFrom(await streamer.writeDatasetPacket(table))
    expect([back.name, [...back.rows()].flat()]).toEqual(['a\tb', texts])
  })
})
