// Columns and what works on them, for formats and engines that go faster than a row at a time.
export { badValue, showValue } from './data/bad-value';
export { ROW_KINDS, batchBytes, concatBatches, sliceBatch, takeBatch } from './data/batch';
export {
  createBuilder,
  type BytesBuilder,
  type ColumnBuilder,
  type DecimalBuilder,
  type Int64Builder,
  type ListBuilder,
  type NumberBuilder,
  type StructBuilder,
  type TemporalBuilder,
} from './data/builders';
export { ByteWriter, copyBytes } from './data/byte-writer';
export {
  allValid,
  bytesAt,
  columnBytes,
  int32Words,
  isValid,
  numberArray,
  setNull,
  textAt,
  unscaledAt,
  type BytesColumn,
  type Column,
  type DecimalColumn,
  type Int64Column,
  type ListColumn,
  type NumberArray,
  type NumberColumn,
  type StructColumn,
  type TemporalColumn,
} from './data/column';
export { placed } from './data/error';
export { mightMatch, type ColumnStatistics } from './data/filter';
export { findField } from './data/find-field';
export { fitColumn, rejectNullKeys, trimList } from './data/fit';
export { columnFromValues } from './data/from-values';
export { concatColumns, repeatColumn, sliceColumn, takeColumn } from './data/kernels';
export { mergeSchemas } from './data/merge-schemas';
export { KINDS_FIELD, kindsAsColumn } from './data/kinds';
export {
  fitsPrecision,
  formatDecimal,
  formatDouble,
  parseDecimal,
  powerOfTen,
  rescale,
  shortestFloat,
} from './data/numbers';
export { Kernel, type KernelMemory } from './data/wasm-kernel';
export { suggest } from './data/suggest';
export { fromTicks, toTicks, type TickDigits } from './data/ticks';
export { MILLIS_PER_DAY, civilDate, daysInMonth, epochDay, isoWeekday } from './data/time/calendar';
export { DatePattern } from './data/time/date-pattern';
export {
  formatDate,
  formatTime,
  formatTimestamp,
  parseDate,
  parseTime,
  parseTimestamp,
  type Moment,
  type ParsedTimestamp,
} from './data/time/text';
export { TimeZone } from './data/time/time-zone';
export { MAX_LENGTH, elementType, quoteName } from './data/types';
export { valueAt } from './data/value';
export { ByteStream, findMarkers } from './format/byte-stream';
export { memoryFile, readRange } from './fs/input-file';
