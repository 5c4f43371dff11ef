import { bytesOf } from '../bits';
import { ByteCursor, damaged } from '../byte-cursor';
import { kernel, memory } from '../kernel';

/** A source of small whole numbers: levels, dictionary indexes or booleans. */
export interface IntegerDecoder {
  read(target: Int32Array, start: number, count: number): void;
  /** Moves past the next `count` numbers if it is plain at a glance that they all are `value`. */
  skipRun(value: number, count: number): boolean;
}

/** So many numbers are decoded in the kernel's memory at a time. */
const STRETCH = 2 ** 14;
/** Bytes for the headers of runs, beside those for their numbers. */
const HEADER_ROOM = 256;

/** Decodes the hybrid of run-length encoding and bit-packing, as much at a time as is asked for. */
export class HybridDecoder implements IntegerDecoder {
  readonly #cursor: ByteCursor;
  readonly #width: number;
  readonly #max: number;
  /** How many numbers of the current run are unread. */
  #left = 0;
  /** The number that the current run repeats, or -1 if the run is bit-packed. */
  #repeated = -1;
  #bitPosition = 0;
  /** Where the page would start in the kernel, and the offset up to which it is there. */
  #stagedBase = 0;
  #stagedEnd = 0;

  /** A number above `max` is an error. */
  constructor(bytes: Buffer, width: number, max: number) {
    if (width > 32) throw damaged(`a page claims numbers of ${width} bits`);
    this.#cursor = new ByteCursor(bytes);
    this.#width = width;
    this.#max = max;
  }

  read(target: Int32Array, start: number, count: number): void {
    for (let done = 0; done < count; done += STRETCH) {
      const stretch = Math.min(STRETCH, count - done);
      bytesOf(target).set(memory.bytesAt(this.#decode(stretch), 4 * stretch), 4 * (start + done));
    }
  }

  skipRun(value: number, count: number): boolean {
    if (this.#left === 0) this.#startRun();
    if (this.#repeated !== value || this.#left < count) return false;
    this.#left -= count;
    return true;
  }

  /** Returns the address of the numbers in the kernel. */
  #decode(count: number): number {
    kernel.reset();
    this.#stagedEnd = 0;
    const numbers = memory.allocate(4 * count);
    for (let done = 0; done < count;) {
      if (this.#left === 0) this.#startRun();
      const taken = Math.min(this.#left, count - done);
      if (this.#repeated >= 0) kernel.repeat(this.#repeated, taken, numbers + 4 * done);
      else this.#unpack(taken, count - done, numbers + 4 * done);
      this.#left -= taken;
      done += taken;
    }
    return numbers;
  }

  #startRun(): void {
    const cursor = this.#cursor;
    const width = this.#width;
    const header = cursor.readVarint();
    const length = Math.floor(header / 2);
    if (header % 2 === 0 || width === 0) {
      let value = 0;
      for (let shift = 0; shift < width; shift += 8) value |= cursor.readByte() << shift;
      this.#repeated = this.#checked(value >>> 0);
      this.#left = header % 2 === 0 ? length : length * 8;
    } else {
      // Some writers leave out the padding of the last group.
      const size = Math.min(length * width, cursor.remaining);
      this.#repeated = -1;
      this.#bitPosition = cursor.advance(size) * 8;
      this.#left = Math.floor((size * 8) / width);
    }
  }

  /** If it must copy bytes in, it takes enough for the `wanted` numbers of the runs to come. */
  #unpack(count: number, wanted: number, to: number): void {
    const width = this.#width;
    const byte = Math.floor(this.#bitPosition / 8);
    const shift = this.#bitPosition & 7;
    this.#bitPosition += count * width;
    if (this.#bitPosition > 8 * this.#stagedEnd) {
      this.#stagedEnd = byte + ((wanted * width) >>> 3) + HEADER_ROOM;
      this.#stagedBase = memory.copyIn(this.#cursor.bytes.subarray(byte, this.#stagedEnd)) - byte;
    }
    this.#checked(kernel.unpack(this.#stagedBase + byte, shift, width, count, to) >>> 0);
  }

  #checked(value: number): number {
    if (value > this.#max) throw damaged(`a page holds ${value} where at most ${this.#max} may be`);
    return value;
  }
}

/** The deprecated BIT_PACKED encoding of levels, which has no runs and puts the highest bit first. */
export class BitPackedDecoder implements IntegerDecoder {
  readonly #bytes: Buffer;
  readonly #width: number;
  readonly #max: number;
  #bit = 0;

  constructor(bytes: Buffer, width: number, max: number) {
    this.#bytes = bytes;
    this.#width = width;
    this.#max = max;
  }

  read(target: Int32Array, start: number, count: number): void {
    for (let at = start; at < start + count; at++) {
      let value = 0;
      for (const end = this.#bit + this.#width; this.#bit < end; this.#bit++) {
        value = (value << 1) | ((this.#bytes[this.#bit >>> 3] >> (~this.#bit & 7)) & 1);
      }
      if (value > this.#max) throw damaged('a level is deeper than its column');
      target[at] = value;
    }
  }

  skipRun(): boolean {
    return false;
  }
}
