// Digits are tested and added up eight at a time, since a loop over them ends unpredictably.
import { ZERO, byteAt } from './ascii';

const ZEROS: u64 = 0x3030303030303030;
const POWERS_OF_TEN = memory.data<u64>([
  1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000,
  10_000_000_000, 100_000_000_000, 1_000_000_000_000, 10_000_000_000_000, 100_000_000_000_000,
  1_000_000_000_000_000, 10_000_000_000_000_000, 100_000_000_000_000_000, 1_000_000_000_000_000_000,
]);

/** Any number of this many digits fits 64 bits. */
export const MAX_DIGITS: usize = 19;

/** Up to 10^18. */
export function powerOfTen(exponent: usize): u64 {
  return load<u64>(POWERS_OF_TEN + exponent * 8);
}

/** The first position from `from` on that holds no digit. */
// @inline
export function digitsEnd(from: usize): usize {
  let at = from;
  while (true) {
    const digits = load<u64>(at) ^ ZEROS;
    // Adding 0x76 sets the high bit of a byte above 9. A carry can spoil only later bytes.
    const others = ((digits + 0x7676767676767676) | digits) & 0x8080808080808080;
    if (others) return at + usize(ctz(others) >>> 3);
    at += 8;
  }
}

/** Whether the digits are some, with no needless zero in front. */
// @inline
export function isWholePart(first: usize, end: usize): bool {
  return end > first && (byteAt(first) !== ZERO || end - first === 1);
}

/** The value of one to eight digits. Each step joins pairs of neighbours. */
// @inline
export function shortValue(at: usize, count: usize): u64 {
  const digits = (load<u64>(at) & 0x0f0f0f0f0f0f0f0f) << u64(64 - 8 * count);
  const pairs = ((digits * (1 + (10 << 8))) >>> 8) & 0x00ff00ff00ff00ff;
  const fours = ((pairs * (1 + (100 << 16))) >>> 16) & 0x0000ffff0000ffff;
  return (fours * (1 + (u64(10_000) << 32))) >>> 32;
}

/** `value` with one or more digits written after it. */
// @inline
export function appendDigits(value: u64, from: usize, end: usize): u64 {
  let sum = value;
  let at = from;
  do {
    const count = min<usize>(end - at, 8);
    sum = sum * powerOfTen(count) + shortValue(at, count);
    at += count;
  } while (at < end);
  return sum;
}
