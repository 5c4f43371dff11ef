import {
  formatDecimal,
  int32Words,
  unscaledAt,
  type DecimalColumn,
  type NumberArray,
} from '@silt/core/columnar';
import { kernel, memory } from '../kernel';
import { encode, type Statistics } from '../messages';
import type { Node } from './schema';

type Bound = number | bigint | Buffer;

/** What is known of some values of one column. */
export interface Extent {
  readonly min?: Bound;
  readonly max?: Bound;
  /** Of floats, of the lengths of strings, or of booleans as 0 and 1. */
  readonly sum?: number;
}

/** The statistics of a row group, a stripe or a file. */
export class Summary implements Extent {
  count = 0;
  hasNull = false;
  min: Bound | undefined;
  max: Bound | undefined;
  sum = 0;

  get heldBytes(): number {
    return Buffer.isBuffer(this.min) ? this.min.length + (this.max as Buffer).length : 0;
  }

  include({ min, max, sum = 0 }: Extent): void {
    this.sum += sum;
    if (min === undefined || max === undefined) return;
    if (this.min === undefined || isBelow(min, this.min)) this.min = own(min);
    if (this.max === undefined || isBelow(this.max, max)) this.max = own(max);
  }

  merge(other: Summary): void {
    this.count += other.count;
    this.hasNull ||= other.hasNull;
    this.include(other);
  }

  encode(node: Node): Uint8Array {
    const common = { numberOfValues: String(this.count), hasNull: this.hasNull };
    return encode('Statistics', { ...common, ...typedStatistics(this, node) });
  }
}

function isBelow(left: Bound, right: Bound): boolean {
  return typeof left === 'object' ? left.compare(right as Buffer) < 0 : left < (right as number);
}

/** A view would keep its whole batch alive, and a pooled copy its whole pool. */
function own(bound: Bound): Bound {
  return typeof bound === 'object' ? Buffer.from(new Uint8Array(bound).buffer) : bound;
}

function typedStatistics({ min, max, sum, count }: Summary, { kind, type }: Node): Statistics {
  const bounds = <T>(convert: (bound: Bound) => T): { minimum?: T; maximum?: T } =>
    min === undefined ? {} : { minimum: convert(min), maximum: convert(max!) };
  switch (kind) {
    case 'boolean':
      return { bucketStatistics: { count: [String(sum)] } };
    case 'byte':
    case 'short':
    case 'int':
    case 'long':
      return { intStatistics: bounds(String) };
    case 'float':
    case 'double': {
      // Readers take missing bounds to mean that all values are NULL.
      const onlyNaN = count > 0 ? { minimum: NaN, maximum: NaN } : {};
      return { doubleStatistics: { ...onlyNaN, ...bounds(Number), sum } };
    }
    case 'string':
    case 'varchar':
    case 'char':
      return { stringStatistics: min && max ? textBounds(min as Buffer, max as Buffer, sum) : {} };
    case 'binary':
      return { binaryStatistics: { sum: String(sum) } };
    case 'decimal': {
      const scale = 'scale' in type ? type.scale : 0;
      return { decimalStatistics: bounds((bound) => formatDecimal(bound as bigint, scale)) };
    }
    case 'date':
      return { dateStatistics: bounds(Number) };
    case 'timestamp':
    case 'instant': {
      const { minimum, maximum } = bounds(String);
      return { timestampStatistics: { minimumUtc: minimum, maximumUtc: maximum } };
    }
    default:
      return {};
  }
}

const LONGEST_BOUND = 1024;

/**
 * A shortened bound is also given as the minimum or maximum. Readers that are older than the
 * fields for such bounds would otherwise take all values to be NULL.
 */
function textBounds(min: Buffer, max: Buffer, sum: number): Statistics['stringStatistics'] {
  const lowerBound = min.length > LONGEST_BOUND ? prefixOf(min) : undefined;
  const upperBound = max.length > LONGEST_BOUND ? textAbove(prefixOf(max)) : undefined;
  const [minimum, maximum] = [lowerBound ?? min, upperBound ?? max];
  return { minimum, maximum, lowerBound, upperBound, sum: String(sum) };
}

function prefixOf(text: Buffer): Buffer {
  let end = LONGEST_BOUND;
  while (end > 0 && (text[end] & 0xc0) === 0x80) end--;
  return text.subarray(0, end);
}

/** Text above all that starts with the prefix, if there is any. */
function textAbove(prefix: Buffer): Buffer | undefined {
  const points = Array.from(prefix.toString(), (character) => character.codePointAt(0)!);
  const last = points.findLastIndex((point) => point < 0x10ffff);
  if (last < 0) return undefined;
  const next = points[last] === 0xd7ff ? 0xe000 : points[last] + 1;
  return Buffer.from(String.fromCodePoint(...points.slice(0, last), next));
}

/** NaN is left out of the bounds. Readers learn of it from the sum. */
export function numberExtent(values: NumberArray): Extent {
  kernel.reset();
  const doubles = memory.allocate(8 * values.length);
  new Float64Array(memory.bytes.buffer, doubles, values.length).set(values);
  const sum = kernel.measureDoubles(doubles, values.length);
  const [min, max] = [kernel.minimum(), kernel.maximum()];
  // Java orders -0 below 0.
  return min > max ? { sum } : { min: min === 0 ? -0 : min, max: max === 0 ? 0 : max, sum };
}

export function decimalExtent(column: DecimalColumn): Extent {
  const words = int32Words(column.values);
  let least = 0;
  let greatest = 0;
  for (let row = 1; row < column.length; row++) {
    if (isLess(words, 4 * row, 4 * least)) least = row;
    else if (isLess(words, 4 * greatest, 4 * row)) greatest = row;
  }
  return { min: unscaledAt(column, least), max: unscaledAt(column, greatest) };
}

/** Compares signed integers of four words. */
function isLess(words: Int32Array, left: number, right: number): boolean {
  let word = 3;
  if (words[left + word] !== words[right + word]) return words[left + word] < words[right + word];
  do word--;
  while (word > 0 && words[left + word] === words[right + word]);
  return words[left + word] >>> 0 < words[right + word] >>> 0;
}
