export type { BriefcaseOptions } from './briefcase-options.js'
export { Briefcase, type FillOptions } from './briefcase.js'
export { IndexedDbBriefcase } from './indexed-db-briefcase.js'
export { MemoryBriefcase, type MemoryBriefcaseOptions } from './memory-briefcase.js'
