import type { Figures, Result, Target } from './bench-case.js'

export interface Verdict {
  readonly text: string
  readonly met: boolean
}

/** Linear growth is 10. Sorting, caches and the collector may add half; quadratic would be 100. */
const MOST_GROWTH = 15

/** The lines that report a result: each figure, its ratio to ours, and each target's verdict. */
export function describeResult({ title, unit, figures, targets = [] }: Result): string[] {
  const [ours = NaN] = Object.values(figures)
  const rows = Object.entries(figures).map(([name, figure], at) => {
    const ratio = at === 0 ? '' : `${format(figure / ours).padStart(9)}× ours`
    return `    ${name.padEnd(26)}${format(figure).padStart(9)} ${unit}${ratio}`
  })
  const verdicts = targets.map((target) => `    ${describeVerdict(judge(figures, target))}`)
  return [`  ${title}`, ...rows, ...verdicts]
}

export function describeVerdict({ text, met }: Verdict): string {
  return `${met ? 'met   ' : 'MISSED'}  ${text}`
}

export function judge(figures: Figures, target: Target): Verdict {
  const [ours = NaN, ...others] = Object.values(figures)
  if ('under' in target) {
    return { text: `under ${target.under}: ${format(ours)}`, met: ours < target.under }
  }
  const isBest = target.peer === 'best'
  const theirs = isBest ? Math.min(...others) : (figures[target.peer] ?? NaN)
  const peer = isBest ? 'the best peer' : target.peer
  if ('lead' in target) {
    const text = `a lead of ${target.lead}× over ${peer}: ${format(theirs / ours)}×`
    return { text, met: theirs / ours >= target.lead }
  }
  const text = `at most ${target.within}× ${peer}: ${format(ours / theirs)}×`
  return { text, met: ours / theirs <= target.within }
}

/** Compares Valise's figure with the same one on ten times the data. */
export function judgeGrowth(small: Result, large: Result): Verdict {
  const [from = NaN, to = NaN] = [small, large].map(({ figures }) => Object.values(figures)[0])
  const text = `${small.title}: ${format(from)} to ${format(to)} ${small.unit}, ${format(to / from)}×`
  return { text, met: to / from <= MOST_GROWTH }
}

function format(figure: number): string {
  return figure.toLocaleString('en', { maximumSignificantDigits: figure < 1000 ? 3 : 4 })
}
