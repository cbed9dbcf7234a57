/* global RemObjects, query, report */

// Runs in a page beside the vendor's client, and uses only that client to reach the server.

const DA = RemObjects.DataAbstract
const STEP_LIMIT_MS = 60_000

function same(actual, expected) {
  const [seen, wanted] = [JSON.stringify(actual), JSON.stringify(expected)]
  if (seen !== wanted) throw new Error(`Expected ${wanted}, and got ${seen}`)
}

async function refused(work, pattern) {
  const outcome = await (async () => work())().then(() => 'success', String)
  if (!pattern.test(outcome)) throw new Error(`Expected ${pattern}, and got ${outcome}`)
}

/** One of the client's methods as a promise of what it hands its success callback. */
function call(target, method, ...inputs) {
  return new Promise((resolve, reject) => {
    const fail = (message, error) =>
      reject(new Error(error ? `${error.name}: ${error.message}` : message.getErrorMessage()))
    target[method](...inputs, (...outputs) => resolve(outputs), fail)
  })
}

const compare = (field, operator, type, value) =>
  new DA.BinaryExpression(
    new DA.FieldExpression(field),
    new DA.ConstantExpression(type, value, 0),
    operator,
  )
const column = (table, name) => table.rows.map((row) => row[name])
const states = (...tables) => tables.flatMap((table) => table.rows.map((row) => row.state))

function append(table, values) {
  table.appendRow()
  for (const [name, value] of Object.entries(values)) table.setFieldValue(name, value)
  table.post()
}

function edit(table, name, value) {
  table.last()
  table.setFieldValue(name, value)
  table.post()
}

function stepsFor(url, streamer) {
  const adapter = new DA.RemoteDataAdapter(
    url,
    'DataService',
    'LoginService',
    DA[`${streamer}DataStreamer`],
  )
  const [invoices, lines] = [new DA.DataTable('invoice'), new DA.DataTable('invoice_line')]
  const failures = []
  let logins = 0
  let invoiceId
  adapter.onChangeFail = (change) => failures.push(change.message)
  adapter.onLoginNeeded = (proceed) => {
    logins++
    adapter.login('User=demo;Password=made-up', proceed, proceed)
  }
  const fetch = (table, request = DA.Util.createRequestInfo()) =>
    call(adapter, 'getData', table, request)
  const apply = () => call(adapter, 'applyUpdates', [invoices, lines])
  const stored = () =>
    query(
      `select quantity from invoice_line where invoice_id = ${invoiceId} order by invoice_line_id`,
    )

  return {
    async 'a wrong password is refused'() {
      same((await call(adapter, 'login', 'demo', 'wrong'))[0], false)
    },

    async 'it logs in'() {
      const [accepted, user] = await call(adapter, 'login', 'demo', 'made-up')
      const { UserID, Privileges } = user.toObject()
      same([accepted, UserID, Privileges], [true, 'demo', ['sales']])
    },

    async 'it fetches a whole table'() {
      const tracks = new DA.DataTable('track')
      await fetch(tracks)
      const rows = tracks.rows.map((row) => [
        row.track_id,
        row.name,
        row.composer,
        Number(row.unit_price),
      ])
      same(
        rows.sort(([a], [b]) => a - b),
        await query('select track_id, name, composer, unit_price::float8 from track order by 1'),
      )
    },

    async 'it fetches with a Dynamic Where'() {
      const inCity = compare('billing_city', 'Like', 'WideString', 'São%')
      const recent = compare('invoice_date', 'Greater', 'DateTime', new Date(2023, 0, 1))
      invoices.dynamicWhere = new DA.DynamicWhere(new DA.BinaryExpression(inCity, recent, 'And'))
      lines.dynamicWhere = new DA.DynamicWhere(compare('invoice_id', 'Equal', 'Integer', 1))
      await fetch([invoices, lines], [DA.Util.createRequestInfo(), DA.Util.createRequestInfo()])
      const expected = await query(
        `select invoice_id from invoice where billing_city like 'São%' and invoice_date > '2023-01-01' order by 1`,
      )
      same(
        column(invoices, 'invoice_id').sort((a, b) => a - b),
        expected.flat(),
      )
      same([expected.length > 0, lines.rows.length, logins], [true, 2, 0])
    },

    async 'it selects, sorts and limits'() {
      const artists = new DA.DataTable('Artist')
      const request = DA.Util.createRequestInfoV5(true, 2, '', [])
      request.WhereClause.value = ''
      request.DynamicSelectFieldNames.value.items = ['Artist_Id']
      request.Sorting.value.fromObject({ FieldName: 'artist_id', SortDirection: 'Descending' })
      await fetch(artists, request)
      same([artists.fields.length, column(artists, 'artist_id')], [1, [275, 274]])
    },

    async 'it reads schemas'() {
      const genres = new DA.DataTable('genre')
      await new Promise((resolve) => adapter.createTableFromSchema('genre', genres, resolve))
      same(
        genres.fields.map(({ name, type }) => `${name} ${type}`),
        ['genre_id datAutoInc', 'name datWideString'],
      )
      same(genres.keyfields, ['genre_id'])
      const [xml] = await call(adapter, 'getSchema', '')
      same(
        new DOMParser().parseFromString(xml, 'text/xml').querySelectorAll('Datasets > *').length,
        11,
      )
    },

    async 'it inserts a master with details'() {
      // With its JSON streamer the client makes up no temporary keys.
      const key = (name, value) => (streamer === 'JSON' ? { [name]: value } : {})
      const date = new Date(2026, 0, 5, 10, 30, 15)
      append(invoices, {
        ...key('invoice_id', -1),
        customer_id: 2,
        invoice_date: date,
        billing_city: 'Köln',
        total: 2.97,
      })
      for (const n of [1, 2]) {
        append(lines, {
          ...key('invoice_line_id', -n),
          invoice_id: invoices.getFieldValue('invoice_id'),
          track_id: n,
          unit_price: 0.99,
          quantity: n,
        })
      }
      await apply()
      invoiceId = column(invoices, 'invoice_id').at(-1)
      same([failures, states(invoices, lines).some(Boolean)], [[], false])
      same(
        await query(
          `select invoice_date::text, billing_city, total::text from invoice where invoice_id = ${invoiceId}`,
        ),
        [['2026-01-05 10:30:15', 'Köln', '2.97']],
      )
      same(
        lines.rows.slice(2).map((row) => [row.invoice_line_id, row.invoice_id]),
        await query(
          `select invoice_line_id, invoice_id from invoice_line where invoice_id = ${invoiceId} order by 1`,
        ),
      )
      same(await stored(), [[1], [2]])
    },

    async 'it updates, and keeps the fraction of a second that it cannot hold'() {
      const row = `invoice_id = ${invoiceId}`
      await query(
        `update invoice set invoice_date = '2026-01-05 10:30:15.123456', total = 10.05 where ${row}`,
      )
      invoices.dynamicWhere = new DA.DynamicWhere(
        compare('invoice_id', 'Equal', 'Integer', invoiceId),
      )
      await fetch(invoices)
      edit(invoices, 'billing_city', '東京')
      await apply()
      same(
        await query(
          `select invoice_date::text, billing_city, total::text from invoice where ${row}`,
        ),
        [['2026-01-05 10:30:15.123456', '東京', '10.05']],
      )
    },

    async "it gets a rule's refusal, and keeps every change of the request"() {
      edit(invoices, 'billing_city', 'Bonn')
      edit(lines, 'quantity', 111)
      await apply()
      const messages = failures.splice(0)
      same([messages.length, messages[1]], [2, 'Höchstens 99 Stück.'])
      same(states(invoices, lines), [1, 0, 0, 0, 1])
      same(await query(`select billing_city from invoice where invoice_id = ${invoiceId}`), [
        ['東京'],
      ])
      edit(lines, 'quantity', 11)
      await apply()
      same([failures, await stored()], [[], [[1], [11]]])
      same(await query(`select billing_city from invoice where invoice_id = ${invoiceId}`), [
        ['Bonn'],
      ])
    },

    async 'it deletes'() {
      for (const table of [invoices, lines, lines]) {
        table.last()
        table.deleteRow()
      }
      await apply()
      same([failures, await stored(), lines.deletedRows.length], [[], [], 0])
      same(await query(`select 1 from invoice where invoice_id = ${invoiceId}`), [])
    },

    async 'it runs a client script'() {
      adapter.setAutoGetScripts(true)
      await fetch(lines)
      same(lines.appendRow().quantity, 1)
      lines.setFieldValue('quantity', 0)
      await refused(() => lines.post(), /Order at least one/)
    },

    async 'it runs a command'() {
      const inputs = new DA.Server.DataParameterArray()
      inputs.items = [DA.Util.createDataParameter('id', 6)]
      const [count, outputs] = await call(
        adapter.getDataService(),
        'ExecuteCommandEx',
        'name_of_artist',
        inputs,
      )
      same([count, outputs.toObject()], [1, [{ Name: 'name', Value: 'Antônio Carlos Jobim' }]])
      same(await call(adapter, 'executeCommand', 'name_of_artist', inputs.items), [1])
    },

    async 'its SQL is refused'() {
      const table = new DA.DataTable('genre')
      await refused(() => call(adapter, 'getSQLData', table, 'select 1'), /runs no SQL/)
      await refused(
        () => fetch(table, DA.Util.createRequestInfo(true, -1, '1 = 1', [])),
        /runs no SQL/,
      )
      await refused(
        () => call(adapter.getDataService(), 'SQLGetData', 'select 1', true, -1),
        /runs no SQL/,
      )
    },

    async 'it logs out, and is made to log in again'() {
      const genres = new DA.DataTable('genre')
      await call(adapter, 'logout')
      await fetch(genres)
      same([logins, genres.rows.length], [1, 25])
    },
  }
}

window.runScenario = async (url, streamer) => {
  for (const [name, step] of Object.entries(stepsFor(url, streamer))) {
    const limit = new Promise((resolve) => setTimeout(resolve, STEP_LIMIT_MS, 'No callback ran.'))
    await report(name, await Promise.race([step().then(() => undefined, String), limit]))
  }
}
