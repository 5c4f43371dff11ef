import { DECLINED, MINUS, byteAt } from './ascii';
import { Column, Kind } from './column';
import { MAX_DIGITS, digitsEnd, digitsValue, isWholePart, powerOfTen } from './digits';

const SECONDS_PER_DAY: i64 = 86_400;
const YEAR_0: i64 = -62_167_219_200;
const YEAR_10000: i64 = 253_402_300_800;

/** Like `scanValue`, for a date or time that is written as a count of the column's unit. */
export function scanCount(column: Column, at: usize): usize {
  const first = byteAt(at) === MINUS ? at + 1 : at;
  const end = digitsEnd(first);
  if (!column.hasCounts || !isWholePart(first, end) || end - first > MAX_DIGITS) return DECLINED;
  const magnitude = i64(digitsValue(first, end));
  if (magnitude < 0) return DECLINED;
  const count = first > at ? -magnitude : magnitude;
  return (column.kind === Kind.Date ? storeDays(column, count) : storeTime(column, count))
    ? end
    : DECLINED;
}

function storeDays(column: Column, days: i64): bool {
  store<i32>(column.slot(), i32(days));
  return days >= YEAR_0 / SECONDS_PER_DAY && days < YEAR_10000 / SECONDS_PER_DAY;
}

function storeTime(column: Column, count: i64): bool {
  const perSecond = i64(powerOfTen(column.countPrecision));
  const seconds = count / perSecond - i64(count % perSecond < 0);
  const exact = u32((count - seconds * perSecond) * powerOfTen(9 - column.countPrecision));
  const nanos = exact - (exact % u32(powerOfTen(9 - column.precision)));
  store<f64>(column.slot(), f64(seconds * 1000 + nanos / 1_000_000));
  if (column.hasNanos) store<u32>(column.extra + column.length * 4, nanos % 1_000_000);
  if (column.kind === Kind.Time) return seconds >= 0 && seconds < SECONDS_PER_DAY;
  return seconds >= YEAR_0 && seconds < YEAR_10000;
}
