/** What a case is told. */
export interface Setting {
  /** Multiplies the size of the case's data. */
  readonly scale: number
  /** Leaves the peers out, to see how Valise's own figures grow. */
  readonly alone: boolean
  /** Counts this process's CPU time, which a busy machine disturbs less than the clock. */
  readonly cpuTime: boolean
  readonly databaseUrl: string
}

/** Each contender's figure. Less is better, and Valise's is the first. */
export type Figures = Readonly<Record<string, number>>

export type Target =
  /** The peer's figure is at least this many times ours. `best` is the peer with the least. */
  | { readonly peer: string; readonly lead: number }
  /** Ours is at most this many times the peer's. */
  | { readonly peer: string; readonly within: number }
  | { readonly under: number }

export interface Result {
  readonly title: string
  readonly unit: 'ms' | 'µs' | 'MB' | 'KB'
  readonly figures: Figures
  /** It measures the machine and not Valise, so its growth is shown and not judged. */
  readonly isControl?: true
  readonly targets?: readonly Target[]
}

export type BenchCase = (setting: Setting) => AsyncIterable<Result>
