const MOST_KEPT = 16;

/**
 * The latest objects under one key of the records, with their text. A change log may repeat a long
 * schema in every message, and comparing it takes a hundredth of the time of parsing it.
 */
export class RepeatedObjects<Parsed> {
  readonly #kept: { readonly text: Buffer; readonly object: Parsed }[] = [];

  constructor(readonly key: string) {}

  /** The object whose text starts at `start`, if it is known. It is shared, so do not change it. */
  find(bytes: Buffer, start: number, end: number): { text: Buffer; object: Parsed } | undefined {
    return this.#kept.find(
      ({ text }) =>
        start + text.length <= end && text.compare(bytes, start, start + text.length) === 0,
    );
  }

  add(text: Buffer, object: Parsed): void {
    this.#kept.unshift({ text: Buffer.from(text), object });
    this.#kept.length = Math.min(this.#kept.length, MOST_KEPT);
  }
}
