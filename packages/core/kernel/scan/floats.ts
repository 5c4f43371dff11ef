import { CASE_BIT, DECLINED, LOWER_E, MINUS, PLUS, POINT, ZERO, byteAt } from './ascii';
import { Column } from './column';
import {
  MAX_DIGITS,
  digitsEnd,
  digitsValue,
  isWholePart,
  powerOfTen,
  unscaledValue,
} from './digits';
import { nearestDouble } from './nearest-double';

/** Any integer of so many digits is a double that prints as itself. */
const EXACT_DIGITS: usize = 15;
const MAX_EXPONENT_DIGITS: usize = 4;

// @inline
export function scanFloat(column: Column, at: usize): usize {
  const first = byteAt(at) === MINUS ? at + 1 : at;
  const point = digitsEnd(first);
  const end = byteAt(point) === POINT ? digitsEnd(point + 1) : point;
  if (!isWholePart(first, point) || end === point + 1) return DECLINED;
  if (end - first > EXACT_DIGITS || (byteAt(end) | CASE_BIT) === LOWER_E || column.width !== 8) {
    return scanUnusual(column, at, first, point, end);
  }
  // One division of two exact doubles is correctly rounded.
  const divisor = powerOfTen(end - point - usize(end > point));
  const value = f64(i64(unscaledValue(first, point, end))) / f64(i64(divisor));
  store<f64>(column.slot(), first > at ? -value : value);
  return end;
}

function scanUnusual(column: Column, at: usize, first: usize, point: usize, end: usize): usize {
  if (end - first > MAX_DIGITS && hasTooManyDigits(first, point, end)) return DECLINED;
  let after = end;
  let exponent = -i32(end - point - usize(end > point));
  if ((byteAt(end) | CASE_BIT) === LOWER_E) {
    const sign = byteAt(end + 1);
    const start = sign === MINUS || sign === PLUS ? end + 2 : end + 1;
    after = digitsEnd(start);
    if (after === start || after - start > MAX_EXPONENT_DIGITS) return DECLINED;
    exponent += i32(digitsValue(start, after)) * (sign === MINUS ? -1 : 1);
  }
  // Only a fraction may be longer than the table of powers, and then the whole part is zero.
  const digits =
    end - point > MAX_DIGITS ? digitsValue(point + 1, end) : unscaledValue(first, point, end);
  const value = nearestDouble(digits, exponent, column.keepsDigits);
  return storeFloat(column, first > at ? -value : value) ? after : DECLINED;
}

function hasTooManyDigits(first: usize, point: usize, end: usize): bool {
  let at = first;
  while (at < end && (byteAt(at) === ZERO || at === point)) at++;
  return end - at - usize(at < point && point < end) > MAX_DIGITS;
}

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
