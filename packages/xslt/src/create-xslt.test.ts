import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { findProgram } from '@valise/test-support/requirements'
import { sourceArguments } from '@valise/test-support/source-process'
import { afterAll, describe, expect, it, onTestFinished } from 'vitest'
import { asText, countdown, endless, sheet, valueOf } from '../fixtures/stylesheets.js'
import { createXslt } from './index.js'

const xsltproc = findProgram('xsltproc')
const folder = mkdtempSync(join(tmpdir(), 'valise-xslt-'))
afterAll(() => rmSync(folder, { recursive: true }))

const sales = `<sales><sale city="Köln" sum="1200.5">é€</sale><sale city="Oslo" sum="7"/><sale city="Köln" sum="3"/></sales>`
const fails = (code: string, text: string) => ({ code, message: expect.stringContaining(text) })

describe.skipIf(!xsltproc)('gives the same bytes as xsltproc for', () => {
  const copy = '<xsl:copy-of select="."/>'
  it.each(
    Object.entries({
      'grouping, sorting and number formats': sheet(
        `<xsl:for-each select="//sale[generate-id() = generate-id(key('city', @city))]">
          <xsl:sort select="@sum" data-type="number"/><xsl:number format="i. "/>
          ${valueOf(`concat(@city, format-number(sum(key('city', @city)/@sum), ' #,##0.00;'))`)}
        </xsl:for-each>`,
        `${asText}<xsl:key name="city" match="sale" use="@city"/>`,
      ),
      'indented XML with a DOCTYPE': sheet(
        copy,
        '<xsl:output indent="yes" encoding="UTF-8" doctype-system="sales.dtd" standalone="yes"/>',
      ),
      HTML: sheet('<p>a &lt; b<br/></p>', '<xsl:output method="html" indent="no"/>'),
      'ISO-8859-1': sheet(copy, '<xsl:output encoding="ISO-8859-1"/>'),
      'windows-1252': sheet(copy, '<xsl:output encoding="windows-1252"/>'),
      'US-ASCII': sheet(copy, '<xsl:output encoding="US-ASCII" omit-xml-declaration="yes"/>'),
      'UTF-16': sheet(copy, '<xsl:output encoding="UTF-16"/>'),
      'text in ISO-8859-15': sheet(copy, '<xsl:output method="text" encoding="ISO-8859-15"/>'),
      'an empty result': sheet(''),
      'a table inside the stylesheet': sheet(
        valueOf(`document('')//my:city[@name = 'Oslo']`),
        `${asText}<my:city name="Oslo">Norge</my:city>`,
      ),
      'entities of the stylesheet': `<!DOCTYPE x [<!ENTITY nbsp "&#160;">]>${sheet('a&nbsp;b', asText)}`,
      EXSLT: sheet(
        `<xsl:variable name="v"><a/><a/></xsl:variable>
        ${valueOf(`concat(count(exsl:node-set($v)/a), date:add('2026-02-28', 'P1D'))`)}`,
        asText,
      ),
    }),
  )('%s', async (_, stylesheet) => {
    const file = join(folder, 'sheet.xsl')
    writeFileSync(file, stylesheet)
    const expected = execFileSync(xsltproc!, [file, '-'], { input: sales })
    const actual = Buffer.from(await createXslt(stylesheet)(sales))
    expect(actual.toString('latin1')).toBe(expected.toString('latin1'))
  })
})

describe('a transform', () => {
  it('reads bytes in their declared encoding, and a string as it is', async () => {
    const transform = createXslt(Buffer.from(sheet(valueOf('.'), asText)))
    const declared = (encoding: string) => `<?xml version="1.0" encoding="${encoding}"?><a>é</a>`
    const results = await Promise.all([
      transform.toText(Buffer.from(declared('ISO-8859-1'), 'latin1')),
      transform.toText(Buffer.from(`\uFEFF${declared('UTF-16')}`, 'utf16le')),
      transform.toText(declared('ISO-8859-1')),
      transform.toText(`\uFEFF${declared('UTF-16')}`),
    ])
    expect(results).toEqual(['é', 'é', 'é', 'é'])
  })

  it('spells what its encoding lacks by reference, and refuses where it cannot', async () => {
    const latin = (body: string, output = '') =>
      createXslt(sheet(body, `<xsl:output encoding="ISO-8859-1" ${output}/>`))('<a/>')
    const cdata = await latin('<a b="€">x😀y</a>', 'cdata-section-elements="a"')
    expect(Buffer.from(cdata).toString()).toContain(
      '<a b="&#8364;"><![CDATA[x]]>&#128512;<![CDATA[y]]></a>',
    )
    for (const [body, output] of [
      ['<ж/>', ''],
      ['<a><xsl:comment>ж</xsl:comment></a>', ''],
      ['<script>"ж"</script>', 'method="html"'],
      ['ж', 'method="text"'],
    ] as const) {
      await expect(latin(body, output)).rejects.toMatchObject(fails('xslt-failed', '"ж"'))
    }
    await expect(
      createXslt(sheet('<a/>', '<xsl:output encoding="Shift_JIS"/>'))('<a/>'),
    ).rejects.toMatchObject(fails('invalid-stylesheet', 'Shift_JIS'))
  })

  it('takes parameters as values, never as expressions', async () => {
    const transform = createXslt(
      sheet(valueOf('$a') + valueOf('$b'), `${asText}<xsl:param name="a"/><xsl:param name="b"/>`),
      { parameters: { a: 'default', b: '!' } },
    )
    const texts = ['', `') or ("`, '/a', 'é😀\r\n', `it's "`.repeat(5000)]
    for (const a of [...texts, -1.5, NaN, -Infinity, true, false]) {
      expect(await transform.toText('<a/>', { parameters: { a } })).toBe(`${a}!`)
    }
    await expect(transform('<a/>', { parameters: { a: 'x\0y' } })).rejects.toMatchObject(
      fails('invalid-option', 'Parameter "a"'),
    )
  })

  it('refuses an option that it does not know or cannot use', async () => {
    const refusal = expect.objectContaining({ code: 'invalid-option' })
    for (const options of [{ params: {} }, { timeoutMs: 0 }, { timeoutMs: '50' }] as object[]) {
      expect(() => createXslt(sheet(''), options)).toThrow(refusal)
      await expect(createXslt(sheet(''))('<a/>', options)).rejects.toEqual(refusal)
    }
  })

  it('refuses half a surrogate pair, where UTF-8 would replace it', async () => {
    await expect(createXslt(sheet(''))('<a>\uD83D</a>')).rejects.toMatchObject(
      fails('invalid-xml', 'surrogate'),
    )
    await expect(createXslt(sheet('\uDE00'))('<a/>')).rejects.toMatchObject(
      fails('invalid-stylesheet', 'surrogate'),
    )
  })

  it('passes on messages, and knows the time', async () => {
    const lines: string[] = []
    const stylesheet = sheet(`<xsl:message>é</xsl:message>${valueOf('date:date-time()')}`, asText)
    const before = Date.now() - 1000
    const now = await createXslt(stylesheet).toText('<a/>', { onMessage: (l) => lines.push(l) })
    expect(lines).toEqual(['é'])
    expect(Date.parse(now)).toBeGreaterThan(before)
    expect(Date.parse(now)).toBeLessThanOrEqual(Date.now())
  })

  it.each([
    [sheet(valueOf('a[')), '<a/>', 'invalid-stylesheet', 'line 5'],
    [sheet('<xsl:for-all/>'), '<a/>', 'invalid-stylesheet', 'xsl:for-all'],
    [sheet(''), '<a>\n<b></a>', 'invalid-xml', 'document:2'],
    [sheet(''), '<x:a/>', 'invalid-xml', 'prefix x'],
    [sheet(''), '<!DOCTYPE a><a/>', 'invalid-xml', 'DTD'],
    [
      sheet('<xsl:message terminate="yes">No total</xsl:message>'),
      '<a/>',
      'xslt-failed',
      'No total',
    ],
  ])('says what is wrong, and where (%#)', async (stylesheet, document, code, text) => {
    await expect(createXslt(stylesheet)(document)).rejects.toMatchObject(fails(code, text))
  })

  it('recurses deeply, and refuses to recurse for ever', async () => {
    const down = (depth: number) => createXslt(countdown).toText('<a/>', { parameters: { depth } })
    await expect(down(-1)).rejects.toMatchObject(fails('limit-exceeded', 'recurses'))
    const inXPath = sheet(
      valueOf('my:f()'),
      '<func:function name="my:f"><func:result select="1 + (2 * my:f())"/></func:function>',
    )
    await expect(createXslt(inXPath)('<a/>')).rejects.toMatchObject({ code: 'limit-exceeded' })
    for (const depth of [1400, 3, 1400]) expect(await down(depth)).toBe('.'.repeat(depth))
  })

  it('is stopped at its time limit, and the next in line still runs', async () => {
    const stopped = createXslt(endless.stylesheet, { timeoutMs: 50 })(endless.document)
    const next = createXslt(sheet('next', asText)).toText('<a/>')
    await expect(stopped).rejects.toMatchObject(fails('xslt-timeout', '50 ms'))
    expect(await next).toBe('next')
  })

  it('has no access to files or the network', async () => {
    let requests = 0
    const server = createServer((_, response) => response.end(sheet(String(++requests))))
    await once(server.listen(0, '127.0.0.1'), 'listening')
    onTestFinished(() => void server.close())
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/a.xsl`
    const [file, written] = [join(folder, 'private.xsl'), join(folder, 'written.txt')]
    writeFileSync(file, sheet('private'))

    for (const stylesheet of [
      sheet(valueOf(`document('${url}')`)),
      sheet(valueOf(`document('${file}')`)),
      sheet('', `<xsl:import href="${url}"/>`),
      `<!DOCTYPE x [<!ENTITY e SYSTEM "${pathToFileURL(file)}">]>${sheet('&e;')}`,
      sheet(`<exsl:document href="${written}" method="text">x</exsl:document>`),
    ]) {
      await expect(createXslt(stylesheet)('<a/>')).rejects.toMatchObject({
        code: 'xslt-access-denied',
      })
    }
    expect([requests, existsSync(written)]).toEqual([0, false])
  })

  it('keeps a process alive until it is done, and no longer', () => {
    const script = `
      const { createXslt } = await import(${JSON.stringify(new URL('./index.ts', import.meta.url))})
      console.log(await createXslt(${JSON.stringify(sheet('done', asText))}).toText('<a/>'))`
    const flags = [...sourceArguments, '--input-type=module', '--eval', script]
    expect(execFileSync(process.execPath, flags, { timeout: 100_000 }).toString()).toBe('done\n')
  })
})
