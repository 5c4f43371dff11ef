// Each function leaves its bounds in `minimum` and `maximum`.
let least: f64 = 0;
let greatest: f64 = 0;

export function minimum(): f64 {
  return least;
}

export function maximum(): f64 {
  return greatest;
}

/** Returns the sum. NaN is left out of the bounds. */
export function measureDoubles(values: usize, count: u32): f64 {
  least = Infinity;
  greatest = -Infinity;
  let sum: f64 = 0;
  for (let row: u32 = 0; row < count; row++) {
    const value = load<f64>(values + row * 8);
    if (value < least) least = value;
    if (value > greatest) greatest = value;
    sum += value;
  }
  return sum;
}

/** Bounds are in milliseconds, and old readers do not allow for finer digits. `nanos` may be 0. */
export function measureTimestamps(millis: usize, nanos: usize, count: u32): void {
  measureDoubles(millis, count);
  if (!nanos) return;
  for (let row: u32 = 0; row < count; row++) {
    if (load<f64>(millis + row * 8) === greatest && load<i32>(nanos + row * 4) > 0) {
      greatest++;
      return;
    }
  }
}
