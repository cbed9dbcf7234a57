import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'

const tsx = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href

/** Arguments that make a child `node` run TypeScript against the packages' sources. */
export const sourceArguments: readonly string[] = ['--conditions=@valise/source', '--import', tsx]
