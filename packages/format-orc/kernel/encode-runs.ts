// Both versions of the run-length encoding of 64-bit integers. Each function that writes returns
// the address after what it wrote.
import { LONGEST_RUN, Run, SHORTEST_REPEAT, codeOf, valueAt } from './runs';

const LONGEST_SHORT_REPEAT: u32 = 10;
/** A shorter repeat saves less than the headers cost that it takes to interrupt other values. */
const WORTHWHILE_REPEAT: u32 = 8;
const LARGEST_STEP: u64 = 0x7fffffff;

/** The values of one run as they are stored, and zeros to fill its last byte. */
const stored = memory.data(8 * (LONGEST_RUN + 8));

export function encodeV2(values: usize, count: u32, signed: bool, target: usize): usize {
  let to = target;
  for (let start: u32 = 0; start < count;) {
    const run = values + start * 8;
    const limit = min(count - start, LONGEST_RUN);
    let length = repeatLength(run, limit);
    if (length >= SHORTEST_REPEAT && length <= LONGEST_SHORT_REPEAT) {
      to = writeShortRepeat(run, length, signed, to);
    } else {
      if (length < SHORTEST_REPEAT) length = nextRepeat(run, limit);
      const end = writeDeltas(run, length, signed, to);
      to = end ? end : writeDirect(run, length, signed, to);
    }
    start += length;
  }
  return to;
}

export function encodeV1(values: usize, count: u32, signed: bool, target: usize): usize {
  let to = target;
  for (let start: u32 = 0; start < count;) {
    const run = values + start * 8;
    const limit = min<u32>(count - start, 128);
    let length = repeatLength(run, limit);
    const repeats = length >= SHORTEST_REPEAT;
    if (!repeats) length = nextRepeat(run, limit);
    store<u8>(to++, repeats ? length - SHORTEST_REPEAT : 256 - length);
    if (repeats) store<u8>(to++, 0);
    const written: u32 = repeats ? 1 : length;
    for (let index: u32 = 0; index < written; index++) {
      to = writeVarint(storedForm(valueAt(run, index), signed), to);
    }
    start += length;
  }
  return to;
}

function repeatLength(values: usize, limit: u32): u32 {
  const first = valueAt(values, 0);
  let length: u32 = 1;
  while (length < limit && valueAt(values, length) === first) length++;
  return length;
}

/** It counts without a branch, since neighbours among few distinct values are equal at random. */
function nextRepeat(values: usize, limit: u32): u32 {
  let length: u32 = 1;
  for (let index: u32 = 1; index < limit; index++) {
    length = (length & (0 - u32(valueAt(values, index) === valueAt(values, index - 1)))) + 1;
    if (length === WORTHWHILE_REPEAT) return index + 1 - length;
  }
  return limit;
}

// @inline
function storedForm(value: i64, signed: bool): u64 {
  return signed ? (value << 1) ^ (value >> 63) : value;
}

/** Widths that keep to byte boundaries are quicker to unpack, and compress better. */
function alignedWidth(allBits: u64): u32 {
  const bits = 64 - u32(clz(allBits));
  if (bits > 4) return (bits + 7) & ~7;
  return bits > 2 ? 4 : max<u32>(bits, 1);
}

function writeHeader(run: Run, widthCode: u32, count: u32, to: usize): usize {
  store<u8>(to, (run << 6) | (widthCode << 1) | ((count - 1) >>> 8));
  store<u8>(to, count - 1, 1);
  return to + 2;
}

function writeShortRepeat(values: usize, count: u32, signed: bool, to: usize): usize {
  const value = storedForm(valueAt(values, 0), signed);
  const size = (alignedWidth(value) + 7) >>> 3;
  store<u8>(to, ((size - 1) << 3) | (count - SHORTEST_REPEAT));
  store<u64>(stored, value);
  return packBytes(1, size, to + 1);
}

function writeDirect(values: usize, count: u32, signed: bool, to: usize): usize {
  let allBits: u64 = 0;
  for (let index: u32 = 0; index < count; index++) {
    const value = storedForm(valueAt(values, index), signed);
    store<u64>(stored + index * 8, value);
    allBits |= value;
  }
  const width = alignedWidth(allBits);
  return pack(count, width, writeHeader(Run.Direct, codeOf(width), count, to));
}

/** How far it is to a value from the one before, or more than any step if it is the wrong way. */
// @inline
function stepTo(values: usize, index: u32, falls: bool): u64 {
  const low = valueAt(values, index - u32(!falls));
  const high = valueAt(values, index - u32(falls));
  return high < low ? u64.MAX_VALUE : u64(high - low);
}

/** Writes nothing, and returns 0, unless the values go one way in steps that fit 31 bits. */
function writeDeltas(values: usize, count: u32, signed: bool, target: usize): usize {
  if (count < SHORTEST_REPEAT) return 0;
  const falls = valueAt(values, 1) < valueAt(values, 0);
  const first = stepTo(values, 1, falls);
  if (first > LARGEST_STEP) return 0;
  let allBits: u64 = 0;
  let differences: u64 = 0;
  for (let index: u32 = 2; index < count; index++) {
    const step = stepTo(values, index, falls);
    if (step > LARGEST_STEP) return 0;
    store<u64>(stored + (index - 2) * 8, step);
    allBits |= step;
    differences |= step ^ first;
  }
  // Some readers take the direction from a first step of 0 differently from others.
  if (first === 0 && differences !== 0) return 0;
  // The code of width 1 stands for a fixed step here.
  const width = max<u32>(2, alignedWidth(allBits));
  let to = writeHeader(Run.Delta, differences ? codeOf(width) : 0, count, target);
  to = writeVarint(storedForm(valueAt(values, 0), signed), to);
  to = writeVarint(storedForm(valueAt(values, 1) - valueAt(values, 0), true), to);
  return differences ? pack(count - 2, width, to) : to;
}

function pack(count: u32, width: u32, target: usize): usize {
  if (width >= 8) return packBytes(count, width >>> 3, target);
  memory.fill(stored + count * 8, 0, 64);
  for (let first: u32 = 0, to = target; first < count; first += 8, to += width) {
    const group = (joinFour(first, width) << (4 * width)) | joinFour(first + 4, width);
    store<u32>(to, bswap<u32>(group << (32 - 8 * width)));
  }
  return target + ((count * width + 7) >>> 3);
}

// @inline
function joinFour(first: u32, width: u32): u32 {
  const at = stored + first * 8;
  const high = (load<u32>(at) << width) | load<u32>(at, 8);
  const low = (load<u32>(at, 16) << width) | load<u32>(at, 24);
  return (high << (2 * width)) | low;
}

/** Each value is written whole, and the next one overwrites the bytes that were too many. */
function packBytes(count: u32, size: u32, target: usize): usize {
  const spare = u64(64 - 8 * size);
  let to = target;
  for (let index: u32 = 0; index < count; index++, to += size) {
    const value = load<u64>(stored + index * 8);
    if (size === 1) store<u8>(to, u32(value));
    else store<u64>(to, bswap<u64>(value << spare));
  }
  return to;
}

function writeVarint(value: u64, target: usize): usize {
  let to = target;
  let rest = value;
  for (; rest >= 0x80; rest >>>= 7) store<u8>(to++, u32(rest) | 0x80);
  store<u8>(to, u32(rest));
  return to + 1;
}
