import { compare, offsetAt, wordAt } from './texts';

/** An entry is the value's first eight bytes, its size and its address. */
const ENTRY: usize = 16;
const SIZE: usize = 8;
const START: usize = 12;

/**
 * Numbers the distinct strings in the order in which they come, and returns how many there are.
 * Each row's number goes to `numbers`, and each number's first row to `firstRows`.
 */
export function numberDistinct(
  data: usize,
  offsets: usize,
  count: u32,
  numbers: usize,
  firstRows: usize,
): u32 {
  const bits = 33 - clz(count);
  const slots = heap.alloc(4 << bits);
  memory.fill(slots, 0, 4 << bits);
  const entries = heap.alloc(count * ENTRY);
  let distinct: u32 = 0;
  for (let row: u32 = 0; row < count; row++) {
    const start = data + offsetAt(offsets, row);
    const size = offsetAt(offsets, row + 1) - offsetAt(offsets, row);
    const head = wordAt(start, size);
    let slot = u32(hash(head, start, size) >>> u64(64 - bits));
    let entry = load<usize>(slots + slot * 4);
    while (entry && !holds(entry, head, start, size)) {
      slot = (slot + 1) & ((1 << bits) - 1);
      entry = load<usize>(slots + slot * 4);
    }
    if (!entry) {
      store<usize>(slots + slot * 4, (entry = entries + distinct * ENTRY));
      store<u64>(entry, head);
      store<usize>(entry, size, SIZE);
      store<usize>(entry, start, START);
      store<u32>(firstRows + distinct++ * 4, row);
    }
    store<u32>(numbers + row * 4, (entry - entries) / ENTRY);
  }
  return distinct;
}

// @inline
function holds(entry: usize, head: u64, start: usize, size: usize): bool {
  if ((load<u64>(entry) !== head) | (load<usize>(entry, SIZE) !== size)) return false;
  return size <= 8 || compare(load<usize>(entry, START), size, start, size) === 0;
}

/** Its high bits are the good ones. */
// @inline
function hash(head: u64, start: usize, size: usize): u64 {
  let mixed = mix(size, head);
  for (let done: usize = 8; done < size; done += 8) {
    mixed = mix(mixed, load<u64>(start + min(done, size - 8)));
  }
  return mixed;
}

// @inline
function mix(mixed: u64, word: u64): u64 {
  return (rotl<u64>(mixed, 29) ^ word) * 0x9e3779b97f4a7c15;
}
