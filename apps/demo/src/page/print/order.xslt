<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="html" encoding="UTF-8"/>

  <xsl:template match="/">
    <xsl:variable name="order" select="*/Dataset[@name = 'order']/Row"/>
    <article>
      <header>
        <div>
          <small>Order for</small>
          <h3><xsl:value-of select="$order/customer"/></h3>
          <p><xsl:value-of select="$order/note"/></p>
        </div>
        <dl>
          <dt>Order</dt>
          <dd>
            <xsl:choose>
              <xsl:when test="$order/id &lt; 0">Not yet numbered</xsl:when>
              <xsl:otherwise><xsl:value-of select="$order/id"/></xsl:otherwise>
            </xsl:choose>
          </dd>
          <dt>Date</dt>
          <dd><xsl:value-of select="$order/placed_on"/></dd>
          <dt>Status</dt>
          <dd><xsl:value-of select="$order/status"/></dd>
        </dl>
      </header>
      <table>
        <thead>
          <tr><th>Product</th><th>Quantity</th><th>Price</th><th>Discount</th><th>Total</th></tr>
        </thead>
        <tbody><xsl:apply-templates select="*/Dataset[@name = 'lines']/Row"/></tbody>
        <tfoot>
          <tr><th colspan="4">Total</th><td>€<xsl:value-of select="$order/total"/></td></tr>
        </tfoot>
      </table>
    </article>
  </xsl:template>

  <xsl:template match="Row">
    <tr>
      <td><xsl:value-of select="product"/></td>
      <td><xsl:value-of select="quantity"/></td>
      <td>€<xsl:value-of select="unit_price"/></td>
      <td><xsl:if test="discount > 0"><xsl:value-of select="discount"/>%</xsl:if></td>
      <td>€<xsl:value-of select="total"/></td>
    </tr>
  </xsl:template>
</xsl:stylesheet>
