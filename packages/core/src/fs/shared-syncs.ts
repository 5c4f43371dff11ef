/**
 * Group commit. A sync that is under way may miss what its path has gained since, so all who ask
 * meanwhile share one more, which follows it.
 */
export class SharedSyncs {
  readonly #sync: (path: string) => Promise<void>;
  readonly #running = new Map<string, { readonly done: Promise<void>; next?: Promise<void> }>();

  constructor(sync: (path: string) => Promise<void>) {
    this.#sync = sync;
  }

  /** Resolves once a sync that began after this call has ended. */
  run(path: string): Promise<void> {
    const running = this.#running.get(path);
    if (running) {
      const again = (): Promise<void> => this.#running.get(path)?.done ?? this.run(path);
      return (running.next ??= running.done.then(again, again));
    }
    const done = this.#sync(path).finally(() => this.#running.delete(path));
    this.#running.set(path, { done });
    return done;
  }
}
