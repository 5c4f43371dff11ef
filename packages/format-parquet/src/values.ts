// Values that are not NULL, in their physical type: those of a page, a batch or a dictionary.
import { bytesOf } from './bits';
import { thrift } from './thrift/newer-fields';

const { Type } = thrift;

export type Values = WordValues | BinaryValues;

export function createValues(type: number): Values {
  if (type === Type.BYTE_ARRAY) return new BinaryValues(false);
  if (type === Type.FIXED_LEN_BYTE_ARRAY) return new BinaryValues(true);
  if (type === Type.INT96) return new WordValues(3);
  return new WordValues(type === Type.INT64 || type === Type.DOUBLE ? 2 : 1);
}

const NO_WORDS = new Int32Array(0);
const NO_BYTES = new Uint8Array(0);
const FIRST_OFFSET = new Int32Array(1);

/** In bytes. Allocating takes as long as a hundred values do, so arrays skip the smallest sizes. */
const SMALLEST_ARRAY = 128;

/** The array itself if it has `length` elements, or else a copy that has at least so many. */
export function withRoom<T extends Int32Array | Uint8Array>(array: T, length: number): T {
  if (length <= array.length) return array;
  const TypedArray = array.constructor as new (length: number) => T;
  const grown = new TypedArray(
    Math.max(length, array.length * 2, SMALLEST_ARRAY / array.BYTES_PER_ELEMENT),
  );
  grown.set(array);
  return grown;
}

/** Numbers of one, two or three 32-bit words, low word first. A boolean takes a word too. */
export class WordValues {
  readonly width: number;
  words = NO_WORDS;
  count = 0;

  constructor(width: number) {
    this.width = width;
  }

  get plainSize(): number {
    return this.count * this.width * 4;
  }

  get memory(): number {
    return this.words.byteLength;
  }

  /** Adds `count` values for the caller to fill in, and returns the index of their first word. */
  extend(count: number): number {
    const start = this.count * this.width;
    this.count += count;
    this.words = withRoom(this.words, this.count * this.width);
    return start;
  }

  bytesAt(index: number): Buffer {
    return bytesOf(this.words.subarray(index * this.width, (index + 1) * this.width));
  }
}

/** Byte strings, one after another. */
export class BinaryValues {
  /** FIXED_LEN_BYTE_ARRAY values are stored without their length. */
  readonly fixedLength: boolean;
  offsets = FIRST_OFFSET;
  data = NO_BYTES;
  count = 0;

  constructor(fixedLength: boolean) {
    this.fixedLength = fixedLength;
  }

  get end(): number {
    return this.offsets[this.count];
  }

  get plainSize(): number {
    return this.end + (this.fixedLength ? 0 : this.count * 4);
  }

  get memory(): number {
    return this.offsets.byteLength + this.data.byteLength;
  }

  /** Makes room for `count` more values with `size` bytes in all. */
  reserve(count: number, size: number): void {
    this.offsets = withRoom(this.offsets, this.count + count + 1);
    this.data = withRoom(this.data, this.end + size);
  }

  bytesAt(index: number): Buffer {
    return bytesOf(this.data.subarray(this.offsets[index], this.offsets[index + 1]));
  }
}
