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
  const others = markOthers(from);
  return others ? from + usize(ctz(others) >>> 3) : longDigitsEnd(from + 8);
}

function longDigitsEnd(from: usize): usize {
  let at = from;
  while (!markOthers(at)) at += 8;
  return at + usize(ctz(markOthers(at)) >>> 3);
}

/** Adding 0x76 sets the high bit of a byte above 9. A carry can spoil only later bytes. */
// @inline
function markOthers(at: usize): u64 {
  const digits = load<u64>(at) ^ ZEROS;
  return ((digits + 0x7676767676767676) | digits) & 0x8080808080808080;
}

/** Whether the digits are some, with no needless zero in front. */
// @inline
export function isWholePart(first: usize, end: usize): bool {
  return byteAt(first) === ZERO ? end === first + 1 : end > first;
}

/** The value of one to eight digits. Each step joins pairs of neighbours. */
// @inline
export function shortValue(at: usize, count: usize): u64 {
  const digits = (load<u64>(at) & 0x0f0f0f0f0f0f0f0f) << u64(64 - 8 * count);
  const pairs = ((digits * (1 + (10 << 8))) >>> 8) & 0x00ff00ff00ff00ff;
  const fours = ((pairs * (1 + (100 << 16))) >>> 16) & 0x0000ffff0000ffff;
  return (fours * (1 + (u64(10_000) << 32))) >>> 32;
}

/** The value of one or more digits. */
// @inline
export function digitsValue(from: usize, end: usize): u64 {
  return end - from <= 8 ? shortValue(from, end - from) : longValue(from, end);
}

/** Of more than eight digits. The odd ones go first, so that each later step is a whole word. */
function longValue(from: usize, end: usize): u64 {
  const odd = ((end - from - 1) & 7) + 1;
  let value = shortValue(from, odd);
  for (let at = from + odd; at < end; at += 8) value = value * 100_000_000 + shortValue(at, 8);
  return value;
}

/** The value of the digits on both sides of a point. With no fraction, `end` is `point`. */
// @inline
export function unscaledValue(first: usize, point: usize, end: usize): u64 {
  const whole = digitsValue(first, point);
  if (end === point) return whole;
  return whole * powerOfTen(end - point - 1) + digitsValue(point + 1, end);
}
