<?xml version="1.0" encoding="UTF-8"?>
<XMLData>
  <Dataset name="invoice">
    <Schema>
      <Field name="id" dataType="AutoInc" databaseType="int4" inPrimaryKey="true" required="true"/>
      <Field name="city" dataType="WideString" displayLabel="Town &amp; &quot;city&quot;" size="40"/>
      <Field name="unit price" dataType="Decimal" precision="10" scale="2"/>
      <Field name="paid" dataType="DateTime" databaseType="timestamptz"/>
      <Field name="state" dataType="WideString">
        <EnumValue value="open"/>
        <EnumValue value="shut"/>
        <Attribute name="Visible" value="False"/>
      </Field>
      <Field name="scan" dataType="Blob" empty="description"/>
    </Schema>
    <Row>
      <id>1</id>
      <city>Köln</city>
      <unit_x0020_price>2.30</unit_x0020_price>
      <paid>2026-03-29T02:30:00.123456Z</paid>
      <state>open</state>
      <scan>AP8H</scan>
    </Row>
    <Row>
      <id>2</id>
      <city></city>
      <scan></scan>
    </Row>
    <Row>
      <id>3</id>
      <city xml:space="preserve"> </city>
      <unit_x0020_price>-0.01</unit_x0020_price>
      <state>shut</state>
    </Row>
    <Row>
      <id>4</id>
      <city xml:space="preserve">
  a &amp; &lt;b&gt;&#13;
  </city>
    </Row>
  </Dataset>
  <Delta name="invoice">
    <Fields>
      <Field name="id" dataType="AutoInc" databaseType="int4"/>
      <Field name="city" dataType="WideString"/>
      <Field name="unit price" dataType="Decimal" scale="2"/>
      <Field name="paid" dataType="DateTime" databaseType="timestamptz"/>
      <Field name="state" dataType="WideString"/>
      <Field name="scan" dataType="Blob"/>
      <Key field="id"/>
    </Fields>
    <Change type="insert" recordId="1" status="pending">
      <New>
        <id>-1</id>
        <city>Oslo</city>
      </New>
    </Change>
    <Change type="update" recordId="2" status="pending">
      <Old>
        <id>3</id>
        <city xml:space="preserve"> </city>
        <unit_x0020_price>-0.01</unit_x0020_price>
        <state>shut</state>
      </Old>
      <New>
        <id>3</id>
        <city>Bern</city>
        <state>shut</state>
      </New>
    </Change>
    <Change type="delete" recordId="3" status="pending">
      <Old>
        <id>2</id>
        <city></city>
        <scan></scan>
      </Old>
    </Change>
  </Delta>
</XMLData>
