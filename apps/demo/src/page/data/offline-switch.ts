import { createStore } from './store.js'

const KEY = 'valise-demo.offline'

/** Outlives a reload, and holds for every tab: they share a briefcase, and any one would send it. */
export const offlineSwitch = createStore(localStorage.getItem(KEY) === 'true')

offlineSwitch.subscribe(() => localStorage.setItem(KEY, String(offlineSwitch.get())))
addEventListener('storage', ({ key, newValue }) => {
  if (key === KEY) offlineSwitch.set(newValue === 'true')
})
