// ORC rounds the seconds of a time before 1970 towards zero if it has a millisecond or more. That
// makes the last second before 1970, the "blind second", look like the first one after it.
import { isValid, type Column, type TemporalColumn } from '@silt/core/columnar';
import { EPOCH_SECONDS, StreamKind } from '../format';
import { kernel, memory, wordsAt } from '../kernel';
import { numberAt, setNumber } from '../words';
import { IntegerStream } from './streams';
import { valueWriter, type StripeSettings, type ValueWriter } from './value-writer';

const HOUR = 3_600_000;
const MOST_HOURS_WEST = 12;

/** TIME is a `long` of nanoseconds since midnight. */
export function timeWriter(settings: StripeSettings): ValueWriter<TemporalColumn> {
  const data = new IntegerStream(StreamKind.DATA, settings.encodeIntegers, true);
  return valueWriter(settings.direct, [data], ({ millis, nanos, length }) => {
    kernel.reset();
    const staged = memory.allocate(8 * length);
    const words = wordsAt(staged, 2 * length);
    let min = Infinity;
    let max = -Infinity;
    for (let row = 0; row < length; row++) {
      setNumber(words, row, millis[row] * 1e6 + (nanos ? nanos[row] : 0));
      min = Math.min(min, numberAt(words, row));
      max = Math.max(max, numberAt(words, row));
    }
    data.writeStaged(staged, length);
    return { min, max };
  });
}

export function timestampWriter(settings: StripeSettings): ValueWriter<TemporalColumn> {
  const seconds = new IntegerStream(StreamKind.DATA, settings.encodeIntegers, true);
  const fractions = new IntegerStream(StreamKind.SECONDARY, settings.encodeIntegers, false);
  return valueWriter(settings.direct, [seconds, fractions], (column) => {
    const { millis, nanos, length, type } = column;
    const shift = type.kind === 'TIMESTAMP' ? settings.hoursWest * 3600 : 0;
    kernel.reset();
    const [wholes, parts] = [memory.allocate(8 * length), memory.allocate(8 * length)];
    const [staged, finer] = [memory.copyIn(millis), nanos ? memory.copyIn(nanos) : 0];
    kernel.splitTimestamps(staged, finer, length, shift, EPOCH_SECONDS, wholes, parts);
    seconds.writeStaged(wholes, length);
    fractions.writeStaged(parts, length);
    kernel.measureTimestamps(staged, finer, length);
    return { min: kernel.minimum(), max: kernel.maximum() };
  });
}

/**
 * A time zone, as hours west of UTC, in which no TIMESTAMP of the column falls in the blind second.
 * Java reads the same wall times from any zone. The current one is kept if it serves, or if none does.
 */
export function safeHoursWest(column: Column, current: number): number {
  const blind = blindZones(column);
  if ((blind & (1 << current)) === 0) return current;
  for (let hours = 0; hours <= MOST_HOURS_WEST; hours++) if (!(blind & (1 << hours))) return hours;
  return current;
}

/** A bit for each zone that does not serve. */
function blindZones(column: Column): number {
  if (column.layout === 'list') return blindZones(column.elements);
  if (column.layout === 'struct') return column.children.reduce((z, c) => z | blindZones(c), 0);
  if (column.layout !== 'temporal' || column.type.kind !== 'TIMESTAMP') return 0;
  const { millis, validity, length } = column;
  let zones = 0;
  for (let row = 0; row < length; row++) {
    const before = -millis[row];
    if (before <= 0 || before >= (MOST_HOURS_WEST + 1) * HOUR || !isValid(validity, row)) continue;
    if (before % HOUR > 0 && before % HOUR < 1000) zones |= 1 << Math.floor(before / HOUR);
  }
  return zones;
}

export function zoneName(hoursWest: number): string {
  return hoursWest === 0 ? 'GMT' : `Etc/GMT+${hoursWest}`;
}
