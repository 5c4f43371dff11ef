import { REVERSED_BITS, SHORTEST_REPEAT } from '../format';
import type { Input, Positions, Seekable } from './input';
import { damaged } from './errors';

/** A position in the row index passes over less than the values that a writer holds back. */
const LONGEST_SKIP = 2 ** 16;

export function skipCount(positions: Positions): number {
  const count = positions();
  if (count > LONGEST_SKIP) throw damaged('its row index points outside a run');
  return count;
}

export class ByteDecoder implements Seekable {
  readonly #input: Input;
  #left = 0;
  /** Absent in a run of literal bytes. */
  #repeated: number | undefined;

  constructor(input: Input) {
    this.#input = input;
  }

  get isSpent(): boolean {
    return this.#left === 0 && this.#input.isSpent;
  }

  /** Fills the target from `start` on. */
  read(target: Uint8Array, start = 0): void {
    for (let at = start; at < target.length;) {
      if (this.#left === 0) this.#startRun();
      const count = Math.min(this.#left, target.length - at);
      if (this.#repeated === undefined) target.set(this.#input.take(count), at);
      else target.fill(this.#repeated, at, at + count);
      this.#left -= count;
      at += count;
    }
  }

  seek(positions: Positions): void {
    this.#input.seek(positions);
    this.#left = 0;
    this.read(new Uint8Array(skipCount(positions)));
  }

  #startRun(): void {
    const header = this.#input.byte();
    this.#left = header < 0x80 ? header + SHORTEST_REPEAT : 0x100 - header;
    this.#repeated = header < 0x80 ? this.#input.byte() : undefined;
  }
}

export class BitDecoder implements Seekable {
  readonly #bytes: ByteDecoder;
  #lastByte = 0;
  /** How many bits of the last byte have been read: 1 to 8. */
  #used = 8;

  constructor(input: Input) {
    this.#bytes = new ByteDecoder(input);
  }

  get isSpent(): boolean {
    return this.#bytes.isSpent;
  }

  /** The next bits as a bitmap, lowest first. The bits after them in its last byte are 0. */
  read(count: number): Uint8Array {
    const used = this.#used;
    const stored = new Uint8Array((used + count + 7) >>> 3);
    stored[0] = this.#lastByte;
    this.#bytes.read(stored, 1);
    const bitmap = new Uint8Array((count + 7) >>> 3);
    for (let at = 0; at < bitmap.length; at++) {
      const next = at + 1 < stored.length ? stored[at + 1] : 0;
      bitmap[at] = REVERSED_BITS[((stored[at] << used) | (next >>> (8 - used))) & 0xff];
    }
    if (count & 7) bitmap[bitmap.length - 1] &= (1 << (count & 7)) - 1;
    this.#lastByte = stored[stored.length - 1];
    this.#used = ((used + count - 1) & 7) + 1;
    return bitmap;
  }

  seek(positions: Positions): void {
    this.#bytes.seek(positions);
    this.#used = 8;
    this.read(skipCount(positions));
  }
}
