/** What happened in a run: in order, to explain a failure, and counted, to show what was tried. */
export class Journal {
  readonly lines: string[] = []
  readonly counts = new Map<string, number>()

  note(event: string, detail = ''): void {
    this.lines.push(`${event} ${detail}`)
    this.counts.set(event, (this.counts.get(event) ?? 0) + 1)
  }
}
