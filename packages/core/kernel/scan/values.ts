import { DECLINED } from './ascii';
import { Column, Kind } from './column';
import { scanFloat } from './floats';
import { scanBoolean, scanDecimal, scanInteger } from './numbers';
import { scanDate, scanTime } from './times';

/**
 * Writes a boolean, number, date or time into the column's next slot, if it has the usual spelling.
 * It agrees with the type's converter on the text that it takes. The caller checks that the value
 * ends there, and commits it.
 */
// @inline
export function scanValue(column: Column, at: usize): usize {
  switch (column.kind) {
    case Kind.Boolean:
      return scanBoolean(column, at);
    case Kind.Integer:
      return scanInteger(column, at);
    case Kind.Decimal:
      return scanDecimal(column, at);
    case Kind.Float:
      return scanFloat(column, at);
    case Kind.Date:
      return scanDate(column, at);
    case Kind.Time:
    case Kind.Timestamp:
      return scanTime(column, at, column.kind === Kind.Timestamp);
    default:
      return DECLINED;
  }
}
