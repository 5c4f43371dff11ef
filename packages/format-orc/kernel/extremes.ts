// Each search takes at least one value, and leaves its result in `minIndex` and `maxIndex`.
import { valueAt } from './runs';
import { compare, offsetAt } from './texts';

let least: u32 = 0;
let greatest: u32 = 0;

export function minIndex(): u32 {
  return least;
}

export function maxIndex(): u32 {
  return greatest;
}

export function findInt64Extremes(values: usize, count: u32): void {
  least = greatest = 0;
  for (let index: u32 = 1; index < count; index++) {
    if (valueAt(values, index) > valueAt(values, greatest)) greatest = index;
    else if (valueAt(values, index) < valueAt(values, least)) least = index;
  }
}

/** It looks at the listed `rows`, which start with row 0, or if that is 0 at all rows. */
export function findTextExtremes(data: usize, offsets: usize, rows: usize, count: u32): void {
  least = greatest = 0;
  let low = data + offsetAt(offsets, 0);
  let lowSize = offsetAt(offsets, 1) - offsetAt(offsets, 0);
  let high = low;
  let highSize = lowSize;
  for (let index: u32 = 1; index < count; index++) {
    const row = rows ? load<u32>(rows + index * 4) : index;
    const start = data + offsetAt(offsets, row);
    const size = offsetAt(offsets, row + 1) - offsetAt(offsets, row);
    if (compare(start, size, high, highSize) > 0) {
      high = start;
      highSize = size;
      greatest = row;
    } else if (compare(start, size, low, lowSize) < 0) {
      low = start;
      lowSize = size;
      least = row;
    }
  }
}
