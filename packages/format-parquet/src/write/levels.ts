import type { ByteWriter } from '@silt/core/columnar';
import { bitWidth } from '../bits';
import { writeBits, writeRun } from './hybrid';
import { memory } from '../kernel';
import { withRoom } from '../values';

const NO_LEVELS = new Uint8Array(0);

/** The definition or repetition levels of the open page. */
export class Levels {
  readonly max: number;
  count = 0;
  /** Levels from `#storedCount` on are all `max`, so a column with no NULLs stores none. */
  #stored = NO_LEVELS;
  #storedCount = 0;

  constructor(max: number) {
    this.max = max;
  }

  get memory(): number {
    return this.#stored.length;
  }

  appendMax(count: number): void {
    this.count += count;
  }

  /** Adds `count` levels for the caller to fill in. */
  extend(count: number): Uint8Array {
    const start = this.count;
    this.#stored = withRoom(this.#stored, start + count);
    if (this.#storedCount < start) this.#stored.fill(this.max, this.#storedCount, start);
    this.#storedCount = this.count = start + count;
    return this.#stored.subarray(start, this.count);
  }

  /** Encodes the levels and forgets them. A column that can have only level 0 writes nothing. */
  drainTo(out: ByteWriter): void {
    if (this.max > 0) this.#write(out, bitWidth(this.max));
    this.count = this.#storedCount = 0;
  }

  #write(out: ByteWriter, width: number): void {
    if (this.#storedCount === 0) return writeRun(out, this.max, this.count, width);
    this.extend(0);
    writeBits(
      out,
      'writeLevels',
      memory.copyIn(this.#stored.subarray(0, this.count)),
      this.count,
      width,
    );
  }
}
