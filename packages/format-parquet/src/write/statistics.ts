import { thrift } from '../thrift/newer-fields';
import type { Statistics } from '../thrift/structures';
import type { Staged } from '../kernel';
import type { Order } from './order';

/** Gathers the minimum and maximum of a column chunk. */
export class Bounds {
  /** Dropped once a value turns up that has no place in it. */
  #order: Order | undefined;
  readonly #limit: number;
  #min: Buffer | undefined;
  #max: Buffer | undefined;

  constructor(order: Order | undefined, truncateLength: number) {
    this.#order = order;
    this.#limit = order?.truncation ? truncateLength : Infinity;
  }

  include(page: Staged): void {
    if (!this.#order || page.values.count === 0) return;
    const { extremes, compare } = this.#order;
    const [min, max] = extremes(page) ?? [];
    if (!min || !max) {
      this.#order = undefined;
      return;
    }
    if (!this.#min || compare(min, this.#min) < 0) this.#min = this.#keep(min);
    if (!this.#max || compare(max, this.#max) > 0) this.#max = this.#keep(max);
  }

  /** One byte over the limit is enough to tell later that the value was cut, and where. */
  #keep(value: Buffer): Buffer {
    return Buffer.from(value.subarray(0, this.#limit + 1));
  }

  toStatistics(nullCount: number): Statistics {
    const statistics = new thrift.Statistics({ null_count: nullCount });
    const [order, min, max, limit] = [this.#order, this.#min, this.#max, this.#limit];
    if (!order || !min || !max) return statistics;

    const isText = order.truncation === 'text';
    const upper = max.length <= limit ? max : successor(prefix(max, limit, isText), isText);
    if (!upper) return statistics;
    statistics.min_value = min.length <= limit ? min : prefix(min, limit, isText);
    statistics.max_value = upper;
    statistics.is_min_value_exact = min.length <= limit;
    statistics.is_max_value_exact = max.length <= limit;
    return order.legacy ? Object.assign(statistics, { min, max }) : statistics;
  }
}

/** At most `limit` bytes of a longer value. Text is cut between characters. */
function prefix(value: Buffer, limit: number, isText: boolean): Buffer {
  let end = limit;
  while (isText && end > 0 && (value[end] & 0xc0) === 0x80) end--;
  return value.subarray(0, end);
}

const LAST_CODE_POINT = 0x10ffff;
const [BEFORE_SURROGATES, AFTER_SURROGATES] = [0xd7ff, 0xe000];

/** A value above all that begin with `start`, if there is one. */
function successor(start: Buffer, isText: boolean): Buffer | undefined {
  const units = isText ? Array.from(start.toString(), (char) => char.codePointAt(0)!) : [...start];
  const last = units.findLastIndex((unit) => unit < (isText ? LAST_CODE_POINT : 0xff));
  if (last < 0) return undefined;
  units.length = last + 1;
  units[last] = units[last] === BEFORE_SURROGATES ? AFTER_SURROGATES : units[last] + 1;
  if (!isText) return Buffer.from(units);
  return Buffer.from(units.map((unit) => String.fromCodePoint(unit)).join(''));
}
