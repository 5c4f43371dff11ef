const SLOTS = 2 ** 14;

/** A cache from one or two 32-bit words to text. Neighbouring integers never displace each other. */
export class WordCache {
  readonly #keys = new Int32Array(2 * SLOTS);
  readonly #texts = new Array<string | undefined>(SLOTS).fill(undefined);

  get(low: number, high: number): string | undefined {
    const slot = slotOf(low, high);
    const matches = this.#keys[2 * slot] === low && this.#keys[2 * slot + 1] === high;
    return matches ? this.#texts[slot] : undefined;
  }

  set(low: number, high: number, text: string): string {
    const slot = slotOf(low, high);
    this.#keys[2 * slot] = low;
    this.#keys[2 * slot + 1] = high;
    return (this.#texts[slot] = text);
  }
}

function slotOf(low: number, high: number): number {
  return (low ^ high) & (SLOTS - 1);
}
