// The hybrid of run-length encoding and bit-packing, for levels and dictionary indexes. Each
// function takes values of fewer than 32 bits, and returns the address after what it wrote.

/** Bit-packed values come in groups of this many. */
const GROUP: u32 = 8;

export function writeLevels(levels: usize, count: u32, width: u32, to: usize): usize {
  return writeHybrid<u8>(levels, count, width, to);
}

export function writeWords(words: usize, count: u32, width: u32, to: usize): usize {
  return writeHybrid<u32>(words, count, width, to);
}

export function packWords(words: usize, count: u32, width: u32, to: usize): usize {
  fillLastGroup<u32>(words, count);
  return pack<u32>(words, 0, count, width, to);
}

function writeHybrid<T>(values: usize, count: u32, width: u32, target: usize): usize {
  // A run costs two headers and a value, which a short one of narrow values does not earn back.
  const shortestRun = width < 4 ? 4 * GROUP : GROUP;
  fillLastGroup<T>(values, count);
  let to = target;
  let start: u32 = 0;
  while (start < count) {
    const run = findRun<T>(values, start, count, shortestRun);
    if (run > start) {
      to = writeVarint(((run - start + GROUP - 1) / GROUP) * 2 + 1, to);
      to = pack<T>(values, start, run, width, to);
    }
    if (run === count) break;
    start = endOfRun<T>(values, run, count);
    to = writeVarint((start - run) * 2, to);
    store<u32>(to, valueAt<T>(values, run));
    to += (width + 7) >>> 3;
  }
  return to;
}

// @inline
function valueAt<T>(values: usize, index: u32): u32 {
  return u32(load<T>(values + index * sizeof<T>()));
}

function fillLastGroup<T>(values: usize, count: u32): void {
  memory.fill(values + count * sizeof<T>(), 0, GROUP * sizeof<T>());
}

/** Where the first run starts that is a whole number of groups from `start`; else `count`. */
function findRun<T>(values: usize, start: u32, count: u32, length: u32): u32 {
  for (let at = start; at + length <= count; at += GROUP) {
    // A test of each value would be a wrong guess half the time, on random levels.
    const first = values + at * sizeof<T>();
    const isEven =
      sizeof<T>() === 1 ? repeats(first, 1) : repeats(first, 4) & repeats(first + 8, 4);
    if (isEven && endOfRun<T>(values, at, at + length) === at + length) return at;
  }
  return count;
}

/** Whether eight bytes come again a step later. */
// @inline
function repeats(at: usize, step: usize): bool {
  return load<u64>(at) === load<u64>(at + step);
}

function endOfRun<T>(values: usize, start: u32, limit: u32): u32 {
  const value = valueAt<T>(values, start);
  let end = start + 1;
  while (end < limit && valueAt<T>(values, end) === value) end++;
  return end;
}

/** Packs whole groups, lowest bit first. */
function pack<T>(values: usize, start: u32, end: u32, width: u32, target: usize): usize {
  let to = target;
  for (let first = start; first < end; first += GROUP, to += width) {
    if (width <= 8) {
      const rest = joinFour<T>(values, first + 4, width) << u64(4 * width);
      store<u64>(to, joinFour<T>(values, first, width) | rest);
    } else packWideGroup<T>(values, first, width, to);
  }
  return to;
}

// @inline
function joinFour<T>(values: usize, first: u32, width: u32): u64 {
  const low = valueAt<T>(values, first) | (valueAt<T>(values, first + 1) << width);
  const high = valueAt<T>(values, first + 2) | (valueAt<T>(values, first + 3) << width);
  return low | (high << (2 * width));
}

// @inline
function packWideGroup<T>(values: usize, first: u32, width: u32, target: usize): void {
  let pending: u64 = 0;
  for (let index: u32 = 0, bit: u32 = 0; index < GROUP; index++, bit += width) {
    pending |= u64(valueAt<T>(values, first + index)) << u64(bit & 7);
    store<u64>(target + (bit >>> 3), pending);
    pending >>>= u64(((bit & 7) + width) & ~7);
  }
}

function writeVarint(value: u32, target: usize): usize {
  let to = target;
  let rest = value;
  for (; rest >= 0x80; rest >>>= 7) store<u8>(to++, rest | 0x80);
  store<u8>(to, rest);
  return to + 1;
}
