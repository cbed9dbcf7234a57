/**
 * The offer that an `Accept` or `Accept-Encoding` header likes best, or `undefined` if it refuses
 * them all. The most specific entry gives an offer its weight, and a tie goes to the offer named
 * outright, then to the earlier one.
 */
export function preferred(header: string, offers: readonly string[]): string | undefined {
  const weights = new Map<string, number>()
  for (const entry of header.toLowerCase().split(',')) {
    const [name = '', ...parameters] = entry.split(';').map((part) => part.trim())
    const weight = parameters.find((parameter) => parameter.startsWith('q='))
    weights.set(name, weight === undefined ? 1 : Number(weight.slice(2)) || 0)
  }
  const ranked = offers.map((offer) => {
    const patterns = [offer, offer.replace(/\/.*/, '/*'), '*/*', '*']
    const match = patterns.find((pattern) => weights.has(pattern))
    return { offer, weight: match ? weights.get(match)! : 0, named: Number(match === offer) }
  })
  ranked.sort((a, b) => b.weight - a.weight || b.named - a.named)
  return ranked.find(({ weight }) => weight > 0)?.offer
}
