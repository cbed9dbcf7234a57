// For Valise's own packages. Nothing here is supported, and any of it may change in any release.
export { installRules, loadRules } from './install-rules.js'
