import { accounts, isAccount, type Account } from '../../accounts.js'

const PREFIX = 'valise-demo'

export function briefcaseName(databaseId: string, account: Account): string {
  return [PREFIX, databaseId, account].join('/')
}

/** The briefcases that this browser still holds of other databases than the given one. */
export async function earlierBriefcases(
  databaseId: string,
): Promise<{ name: string; label: string }[]> {
  return (await indexedDB.databases()).flatMap(({ name = '' }) => {
    const [prefix, id = '', account = ''] = name.split('/')
    if (prefix !== PREFIX || id === databaseId || !isAccount(account)) return []
    return { name, label: `${accounts[account]}, earlier database ${id.slice(0, 8)}` }
  })
}
