import { ByteWriter, type BytesColumn } from '@silt/core/columnar';
import type { Usage } from './streams';
import type { Distinct } from './texts';

const EMPTY = -1;

/** The distinct strings of a stripe, numbered in order of appearance, and each value's number. */
export class Dictionary {
  size = 0;
  readonly data = new ByteWriter(0);
  offsets = new Int32Array(5);
  /** Open addressing, at most half full. A slot is two words: a number and its hash. */
  #slots = new Int32Array(16).fill(EMPTY);
  readonly #numbers = new ByteWriter(0);

  get valueCount(): number {
    return this.#numbers.length / 4;
  }

  numbers(start: number, end: number): Int32Array {
    return new Int32Array(this.#numbers.bytes.buffer, 4 * start, end - start);
  }

  /** Only the column's distinct values are looked up. */
  add({ data, offsets, length }: BytesColumn, { indexes, firstRows }: Distinct): void {
    this.#numbers.reserve(4 * length);
    const numbers = this.numbers(this.valueCount, this.valueCount + length);
    this.#numbers.length += 4 * length;
    const view = new DataView(data.buffer, data.byteOffset, data.length);
    const known = new Int32Array(firstRows.length);
    for (let index = 0; index < firstRows.length; index++) {
      const row = firstRows[index];
      known[index] = this.#numberOf(data, view, offsets[row], offsets[row + 1]);
    }
    gather(known, indexes, numbers);
  }

  measure(usage: Usage): void {
    usage.add(this.data);
    usage.add(this.#numbers);
    usage.held += this.offsets.byteLength + this.#slots.byteLength;
  }

  #numberOf(data: Uint8Array, view: DataView, start: number, end: number): number {
    const hash = hashOf(view, start, end);
    const slots = this.#slots;
    const mask = slots.length - 2;
    let slot = hash & mask;
    for (; slots[slot] !== EMPTY; slot = (slot + 2) & mask) {
      if (slots[slot + 1] === hash && this.#equals(slots[slot], view, start, end)) {
        return slots[slot];
      }
    }
    slots[slot] = this.size;
    slots[slot + 1] = hash;
    this.data.writeBytes(data, start, end);
    this.offsets[++this.size] = this.data.length;
    if (this.size + 1 === this.offsets.length) this.#grow();
    return this.size - 1;
  }

  #equals(number: number, view: DataView, start: number, end: number): boolean {
    let at = this.offsets[number];
    if (this.offsets[number + 1] - at !== end - start) return false;
    const known = this.data.dataView;
    for (; start + 4 <= end; start += 4, at += 4) {
      if (known.getInt32(at, true) !== view.getInt32(start, true)) return false;
    }
    for (; start < end; start++, at++)
      if (known.getUint8(at) !== view.getUint8(start)) return false;
    return true;
  }

  #grow(): void {
    const offsets = new Int32Array(2 * this.size + 1);
    offsets.set(this.offsets);
    this.offsets = offsets;
    const old = this.#slots;
    const slots = (this.#slots = new Int32Array(2 * old.length).fill(EMPTY));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === EMPTY) continue;
      let slot = old[from + 1] & mask;
      while (slots[slot] !== EMPTY) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}

function gather(source: Int32Array, indexes: Int32Array, target: Int32Array): void {
  for (let row = 0; row < target.length; row++) target[row] = source[indexes[row]];
}

function hashOf(view: DataView, start: number, end: number): number {
  let hash = end - start;
  for (; start + 4 <= end; start += 4) hash = mix(hash ^ view.getInt32(start, true));
  let rest = 0;
  for (; start < end; start++) rest = (rest << 8) | view.getUint8(start);
  return mix(mix(hash ^ rest));
}

function mix(word: number): number {
  const product = Math.imul(word, 0x9e3779b1);
  return product ^ (product >>> 15);
}
