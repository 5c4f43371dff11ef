const MOST_KEPT = 16;

/**
 * What the latest few texts stand for. A change log may repeat a long schema in every message, and
 * comparing it takes a hundredth of the time of parsing it.
 */
export class KnownTexts<Meaning> {
  readonly #kept: { readonly text: Buffer; readonly meaning: Meaning }[] = [];

  /** The one that starts at `start`, if any. */
  find(bytes: Buffer, start: number, end: number): { text: Buffer; meaning: Meaning } | undefined {
    return this.#kept.find(({ text }) => startsWith(bytes, start, end, text));
  }

  add(text: Buffer, meaning: Meaning): void {
    this.#kept.unshift({ text: Buffer.from(text), meaning });
    this.#kept.length = Math.min(this.#kept.length, MOST_KEPT);
  }
}

export function startsWith(bytes: Buffer, at: number, end: number, text: Buffer): boolean {
  return at + text.length <= end && text.compare(bytes, at, at + text.length) === 0;
}
