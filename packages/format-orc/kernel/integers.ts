// Makes the 64-bit integers that streams hold from the arrays of columns.

export function widen(ints: usize, count: u32, to: usize): void {
  for (let index: u32 = 0; index < count; index += 2) {
    v128.store(to + index * 8, v128.load32x2_s(ints + index * 4));
  }
}

export function toLengths(offsets: usize, count: u32, to: usize): void {
  for (let index: u32 = 0; index < count; index += 2) {
    const at = offsets + index * 4;
    v128.store(to + index * 8, i64x2.sub(v128.load32x2_s(at, 4), v128.load32x2_s(at)));
  }
}

/** `nanos` may be 0. `shift` is the seconds from a wall time to its instant. */
export function splitTimestamps(
  millis: usize,
  nanos: usize,
  count: u32,
  shift: i32,
  epoch: i32,
  wholes: usize,
  parts: usize,
): void {
  for (let row: u32 = 0; row < count; row++) {
    const milli = load<f64>(millis + row * 8);
    let second = floor(milli / 1000);
    let fraction =
      i32(milli - second * 1000) * 1_000_000 + (nanos ? load<i32>(nanos + row * 4) : 0);
    if (second + shift < 0 && fraction >= 1_000_000) {
      // The C++ library reads a negative fraction, and nothing else would be exact.
      if (second + shift === -1) fraction -= 1_000_000_000;
      second++;
    }
    store<i64>(wholes + row * 8, i64(second) - epoch);
    store<i64>(parts + row * 8, withoutZeros(fraction));
  }
}

/** The low three bits count the zeros that are left off, less one. */
// @inline
function withoutZeros(nanos: i32): i64 {
  if (nanos === 0 || nanos % 100 !== 0) return i64(nanos) << 3;
  const isMillis = nanos % 1_000_000 === 0;
  let digits = isMillis ? nanos / 1_000_000 : nanos / 100;
  let zeros = isMillis ? 5 : 1;
  for (; zeros < 7 && digits % 10 === 0; zeros++) digits /= 10;
  return (i64(digits) << 3) | zeros;
}
