// Copies byte strings out of pages and dictionaries. The caller has made room for them.
import { copyBytes } from '@silt/core/columnar';
import { bytesOf } from '../bits';
import { damaged, type ByteCursor } from '../byte-cursor';
import { kernel, memory } from '../kernel';
import type { BinaryValues } from '../values';

/** So much of a page goes into the kernel at a time, or less for few values. */
const WINDOW = 2 ** 16;
/** Values are copied one by one where the kernel would need more than this for each. */
const MOST_BYTES_EACH = 512;
/** The kernel's memory never shrinks. */
const MOST_STAGED = 2 ** 24;

/** Appends values that each follow their length. */
export function copySized(cursor: ByteCursor, count: number, to: BinaryValues): void {
  for (const total = to.count + count; to.count < total;) {
    if (copyWindow(cursor, total - to.count, to) === 0) copyOne(cursor, to);
  }
}

function copyWindow(cursor: ByteCursor, most: number, to: BinaryValues): number {
  const size = Math.min(WINDOW, most * MOST_BYTES_EACH, cursor.remaining);
  kernel.reset();
  const window = memory.copyIn(cursor.bytes.subarray(cursor.position, cursor.position + size));
  const [data, ends] = [memory.allocate(size), memory.allocate(size)];
  const { end } = to;
  const count = kernel.copySized(window, size, most, data, ends, end);
  appendStaged(data, ends, count, to);
  cursor.position += 4 * count + to.end - end;
  return count;
}

function copyOne(cursor: ByteCursor, to: BinaryValues): void {
  const length = cursor.remaining < 4 ? -1 : cursor.bytes.readInt32LE(cursor.advance(4));
  if (length < 0 || length > cursor.remaining) {
    throw damaged('a value runs past the end of its page');
  }
  append(cursor.bytes, cursor.advance(length), length, to);
}

/** Appends the chosen entries, which take at most `size` bytes. */
export function gatherEntries(
  entries: BinaryValues,
  chosen: Int32Array,
  size: number,
  to: BinaryValues,
): void {
  const { offsets, data, plainSize } = entries;
  if (plainSize > chosen.length * MOST_BYTES_EACH || plainSize + size > MOST_STAGED) {
    for (const index of chosen)
      append(data, offsets[index], offsets[index + 1] - offsets[index], to);
    return;
  }
  kernel.reset();
  const source = memory.copyIn(data.subarray(0, entries.end));
  const starts = memory.copyIn(bytesOf(offsets, entries.count + 1));
  const [indexes, target] = [memory.copyIn(bytesOf(chosen)), memory.allocate(size)];
  kernel.gatherEntries(source, starts, indexes, chosen.length, target, to.end);
  appendStaged(target, indexes, chosen.length, to);
}

function append(source: Uint8Array, start: number, length: number, to: BinaryValues): void {
  const { end } = to;
  copyBytes(source, start, start + length, to.data, end);
  to.offsets[++to.count] = end + length;
}

function appendStaged(data: number, ends: number, count: number, to: BinaryValues): void {
  const { end } = to;
  bytesOf(to.offsets).set(memory.bytesAt(ends, 4 * count), 4 * (to.count + 1));
  to.count += count;
  to.data.set(memory.bytesAt(data, to.end - end), end);
}
