const NONE: readonly never[] = []

/** A typed list of handlers. `Events` maps each event's name to the object its handlers get. */
export class Emitter<Events> {
  // Lists are replaced, never edited, so a handler may subscribe or unsubscribe during an event.
  readonly #handlers = new Map<keyof Events, readonly ((event: never) => unknown)[]>()

  /** Adds a handler and returns the function that removes it. */
  on<Name extends keyof Events>(name: Name, handler: (event: Events[Name]) => unknown): () => void {
    const entry = (event: Events[Name]): unknown => handler(event)
    this.#handlers.set(name, [...this.#list(name), entry])
    return () => {
      const others = this.#list(name).filter((other) => other !== entry)
      this.#handlers.set(name, others)
    }
  }

  /** Whether anyone listens, so that a hot loop can skip building the event. */
  has(name: keyof Events): boolean {
    return this.#list(name).length > 0
  }

  /** Calls the handlers in order. The first to throw stops the rest. */
  emit<Name extends keyof Events>(name: Name, event: Events[Name]): void {
    for (const handler of this.#list(name)) handler(event)
  }

  /** Like `emit`, but waits for each handler before it calls the next. */
  async emitAsync<Name extends keyof Events>(name: Name, event: Events[Name]): Promise<void> {
    for (const handler of this.#list(name)) await handler(event)
  }

  /** An emitter that starts with the same handlers. From then on, each goes its own way. */
  copy(): Emitter<Events> {
    const copy = new Emitter<Events>()
    for (const [name, handlers] of this.#handlers) copy.#handlers.set(name, handlers)
    return copy
  }

  #list<Name extends keyof Events>(name: Name): readonly ((event: Events[Name]) => unknown)[] {
    // `on` files each handler under the name whose event it takes.
    return (this.#handlers.get(name) ?? NONE) as readonly ((event: Events[Name]) => unknown)[]
  }
}
