import { StrictMode } from 'react'
import { createRoot, type Root } from 'react-dom/client'
import { defaultAccount, isAccount } from '../accounts.js'
import { openSales } from './data/open-sales.js'
import { LoadFailure, Loading } from './shell/splash.js'
import { applyTheme } from './shell/theme-button.js'
import { Workspace } from './shell/workspace.js'

const showFailure = (error: unknown): void => root.render(<LoadFailure error={error} />)
const root: Root = createRoot(document.getElementById('root')!, {
  onUncaughtError(error) {
    reportError(error)
    showFailure(error)
  },
})
const wanted = new URLSearchParams(location.search).get('account') ?? ''

applyTheme()
root.render(<Loading />)
openSales(isAccount(wanted) ? wanted : defaultAccount).then(
  (sales) =>
    root.render(
      <StrictMode>
        <Workspace sales={sales} />
      </StrictMode>,
    ),
  showFailure,
)

navigator.serviceWorker?.register('/service-worker.js').catch((error: unknown) => {
  console.warn('This page will not load without a network.', error)
})
