import assert from 'node:assert/strict'
import { createRequire } from 'node:module'

const require = createRequire(import.meta.url)

for (const entry of process.argv.slice(2)) {
  const imported = await import(entry)
  const required = require(entry)
  assert.notDeepEqual(Object.keys(imported), [], `${entry} exports nothing.`)
  assert.deepEqual(Object.keys(required).sort(), Object.keys(imported).sort(), entry)
}

// It finds its worker and its WebAssembly by path, which loading alone does not show.
const sheet = `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="text"/><xsl:template match="/"><xsl:value-of select="a/@b"/></xsl:template>
</xsl:stylesheet>`
for (const { createXslt } of [await import('@valise/xslt'), require('@valise/xslt')]) {
  assert.equal(Buffer.from(await createXslt(sheet)('<a b="c"/>')).toString(), 'c')
}
