import { lookup } from 'node:dns/promises'
import { BlockList, isIPv6 } from 'node:net'
import { hostname, networkInterfaces } from 'node:os'
import { ValiseError } from '@valise/protocol'

export interface Host {
  /** As it is written in a URL. */
  readonly name: string
  readonly address: string
  readonly isLoopback: boolean
  /** What a caller may put in `Host` without being configured. */
  readonly ownNames: readonly string[]
}

/** Looks a host up once, so that the address that is judged is the one that is listened on. */
export async function resolveHost(given: string): Promise<Host> {
  const bare = given.replace(/^\[(.*)\]$/, '$1')
  const found = bare === '' ? undefined : await lookup(bare).catch(() => undefined)
  if (!found) {
    const message = `The host "${given}" has no address. Give one of this machine's, with no port.`
    throw new ValiseError('invalid-option', message)
  }
  const { address, family } = found
  const loopback = new BlockList()
  loopback.addSubnet('127.0.0.0', 8)
  loopback.addAddress('::1', 'ipv6')
  const isLoopback = loopback.check(address, family === 6 ? 'ipv6' : 'ipv4')
  const outside = isLoopback ? [] : machineNames()
  const ownNames = ['localhost', '127.0.0.1', '::1', bare, address, ...outside]
  return { name: isIPv6(bare) ? `[${bare}]` : bare, address, isLoopback, ownNames }
}

function machineNames(): string[] {
  const interfaces = Object.values(networkInterfaces()).flatMap((each) => each ?? [])
  const named = [hostname()].filter((name) => URL.canParse(`http://${name}`))
  return [...named, ...interfaces.map(({ address }) => address)]
}
