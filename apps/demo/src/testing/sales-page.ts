import type { Locator, Page } from 'playwright-core'

/** The page as a test uses it: by the roles and names that a screen reader would give. */
export class SalesPage {
  readonly orders: Locator
  readonly lines: Locator
  readonly changes: Locator
  readonly dialog: Locator

  constructor(readonly page: Page) {
    this.orders = this.grid('Orders')
    this.lines = this.grid('Lines of the order')
    this.changes = page.getByRole('tabpanel', { name: 'Changes' }).locator('.change')
    this.dialog = page.getByRole('dialog')
  }

  grid(name: string): Locator {
    return this.page.getByRole('grid', { name, exact: true })
  }

  /** A cell of the row with that key. */
  cell(grid: Locator, key: number | string, field: string): Locator {
    const has = this.page.locator('[data-field=id]').getByText(String(key))
    return grid.getByRole('row').filter({ has }).locator(`[data-field=${field}]`)
  }

  async type(cell: Locator, text: string): Promise<void> {
    await cell.dblclick()
    await cell.getByRole('textbox').fill(text)
    await this.page.keyboard.press('Enter')
  }

  press(name: string): Promise<void> {
    return this.page.getByRole('button', { name }).click()
  }

  tab(name: string): Promise<void> {
    return this.page.getByRole('tab', { name }).click()
  }

  setOffline(isOffline: boolean): Promise<void> {
    return this.page.getByRole('switch', { name: 'Work offline' }).setChecked(isOffline)
  }

  /** Waits until the status reads exactly so. */
  status(text: string): Promise<void> {
    return this.page
      .getByRole('status', { name: 'Sync status' })
      .getByText(text, { exact: true })
      .waitFor()
  }
}
