import { CASE_BIT, DECLINED, LOWER_E, MINUS, PLUS, POINT, ZERO, byteAt } from './ascii';
import { Column } from './column';
import { MAX_DIGITS, appendDigits, digitsEnd, isWholePart, powerOfTen, shortValue } from './digits';
import { nearestDouble } from './nearest-double';

/** Any integer below this is a double that prints as itself. */
const EXACT_LIMIT: u64 = 1_000_000_000_000_000;
const MAX_EXPONENT_DIGITS: usize = 4;

// @inline
export function scanFloat(column: Column, at: usize): usize {
  const first = byteAt(at) === MINUS ? at + 1 : at;
  const point = digitsEnd(first);
  const end = byteAt(point) === POINT ? digitsEnd(point + 1) : point;
  if (!isWholePart(first, point) || end === point + 1) return DECLINED;
  if (end - first > MAX_DIGITS && hasTooManyDigits(first, point, end)) return DECLINED;
  const places: usize = end > point ? end - point - 1 : 0;
  let digits = appendDigits(0, first, point);
  if (places > 0) digits = appendDigits(digits, point + 1, end);

  let after = end;
  let exponent: i32 = 0;
  if ((byteAt(end) | CASE_BIT) === LOWER_E) {
    const sign = byteAt(end + 1);
    const start = sign === MINUS || sign === PLUS ? end + 2 : end + 1;
    after = digitsEnd(start);
    if (after === start || after - start > MAX_EXPONENT_DIGITS) return DECLINED;
    exponent = i32(shortValue(start, after - start)) * (sign === MINUS ? -1 : 1);
  }
  // One division of two exact doubles is correctly rounded.
  const value =
    exponent === 0 && digits < EXACT_LIMIT && places < MAX_DIGITS
      ? f64(i64(digits)) / f64(i64(powerOfTen(places)))
      : nearestDouble(digits, exponent - i32(places), column.keepsDigits);
  return storeFloat(column, first > at ? -value : value) ? after : DECLINED;
}

function hasTooManyDigits(first: usize, point: usize, end: usize): bool {
  let at = first;
  while (at < end && (byteAt(at) === ZERO || at === point)) at++;
  return end - at - usize(at < point && point < end) > MAX_DIGITS;
}

// @inline
function storeFloat(column: Column, value: f64): bool {
  if (column.width === 8) {
    store<f64>(column.slot(), value);
    return !isNaN(value);
  }
  store<f32>(column.slot(), f32(value));
  return isFinite(f32(value)) && !isHalfwayFloat(value);
}

/** Between two floats, only the digits that the double has lost can tell which is nearer. */
function isHalfwayFloat(value: f64): bool {
  const mirrored = 2 * value - f64(f32(value));
  return mirrored !== value && f64(f32(mirrored)) === mirrored;
}
