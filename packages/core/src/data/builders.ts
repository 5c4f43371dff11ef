import { ByteWriter } from './byte-writer';
import {
  allValid,
  int32Words,
  isValid,
  numberArray,
  setNull,
  type BytesColumn,
  type Column,
  type DecimalColumn,
  type Int64Column,
  type ListColumn,
  type NumberArray,
  type NumberColumn,
  type StructColumn,
  type TemporalColumn,
} from './column';
import { sliceColumn } from './kernels';
import { elementType, type DataType, type TypeOf } from './types';

/** Collects the values of one column. A builder checks nothing. `finish` shares its memory. */
export type ColumnBuilder =
  | NumberBuilder
  | Int64Builder
  | DecimalBuilder
  | TemporalBuilder
  | BytesBuilder
  | ListBuilder
  | StructBuilder;

export function createBuilder(type: DataType, capacity = 16): ColumnBuilder {
  switch (type.kind) {
    case 'BIGINT':
      return new Int64Builder(type, capacity);
    case 'DECIMAL':
      return new DecimalBuilder(type, capacity);
    case 'TIME':
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return new TemporalBuilder(type, capacity);
    case 'CHAR':
    case 'VARCHAR':
    case 'BINARY':
    case 'VARBINARY':
      return new BytesBuilder(type, capacity);
    case 'ARRAY':
    case 'MAP':
    case 'MULTISET':
      return new ListBuilder(type, capacity);
    case 'ROW':
      return new StructBuilder(type, capacity);
    default:
      return new NumberBuilder(type, capacity);
  }
}

const NO_BITS: Uint8Array = new Uint8Array(0);

abstract class Builder {
  readonly type: DataType;
  length = 0;
  /** Reaches at least to `#nullsEnd`, from which row on there is no NULL. */
  #validity = NO_BITS;
  #nullsEnd = 0;

  constructor(type: DataType) {
    this.type = type;
  }

  pushNull(): void {
    const row = this.length;
    if (row >>> 3 >= this.#validity.length) this.#validity = this.#validityOf(2 * row + 64);
    setNull(this.#validity, row);
    this.#nullsEnd = row + 1;
    this.pushBlank();
  }

  /** Forgets the rows from `length` on, to undo a record that turned out to be bad. */
  truncate(length: number): void {
    this.length = length;
    if (this.#nullsEnd <= length) return;
    this.#validity[length >>> 3] |= 0xff << (length & 7);
    this.#validity.fill(0xff, (length >>> 3) + 1, (this.#nullsEnd + 7) >>> 3);
    this.#nullsEnd = length;
  }

  /** Adds a copy of all the rows of a column of the same type. */
  abstract append(column: Column): void;

  abstract finish(): Column;

  protected abstract pushBlank(): void;

  /** Takes over a column's NULLs, and counts its rows. Returns where they start. */
  protected addRows({ length, validity }: Column): number {
    const start = this.length;
    this.length += length;
    if (validity === null || length === 0) return start;
    if (this.length > 8 * this.#validity.length) this.#validity = this.#validityOf(2 * this.length);
    clearBits(this.#validity, start, validity, length);
    this.#nullsEnd = this.length;
    return start;
  }

  protected base(): Pick<Column, 'type' | 'length' | 'validity'> {
    const { type, length } = this;
    return { type, length, validity: this.#nullsEnd === 0 ? null : this.#validityOf(length) };
  }

  #validityOf(rows: number): Uint8Array {
    const validity = allValid(rows);
    validity.set(this.#validity.subarray(0, validity.length));
    return validity;
  }
}

/** Clears the bits from `start` on that are clear among the first `length` of `source`. */
function clearBits(target: Uint8Array, start: number, source: Uint8Array, length: number): void {
  const whole = start % 8 === 0 ? length >>> 3 : 0;
  target.set(source.subarray(0, whole), start >>> 3);
  for (let row = 8 * whole; row < length; row++) {
    if (!isValid(source, row)) setNull(target, start + row);
  }
}

/** The array, or a larger copy if it is shorter than `length`. */
function grown<T extends NumberArray | BigInt64Array>(array: T, length = array.length + 1): T {
  if (length <= array.length) return array;
  const capacity = Math.max(2 * array.length + 16, length + 16 * (length >>> 7));
  const larger = new (array.constructor as new (length: number) => T)(capacity);
  larger.set(array as never);
  return larger;
}

export class NumberBuilder extends Builder {
  readonly layout = 'number';
  #values: NumberArray;

  constructor(type: DataType, capacity: number) {
    super(type);
    this.#values = numberArray(type, capacity);
  }

  push(value: number): void {
    if (this.length === this.#values.length) this.#values = grown(this.#values);
    this.#values[this.length++] = value;
  }

  append(column: Column): void {
    const start = this.addRows(column);
    this.#values = grown(this.#values, this.length);
    this.#values.set((column as NumberColumn).values, start);
  }

  finish(): NumberColumn {
    return { layout: 'number', ...this.base(), values: this.#values.subarray(0, this.length) };
  }

  protected pushBlank(): void {
    this.push(0);
  }
}

const ONE_INT64 = new BigInt64Array(1);
const ITS_WORDS = int32Words(ONE_INT64);

export class Int64Builder extends Builder {
  readonly layout = 'int64';
  /** Two words per row, so that a value can be stored without making a `BigInt`. */
  #words: Int32Array;

  constructor(type: DataType, capacity: number) {
    super(type);
    this.#words = new Int32Array(2 * capacity);
  }

  push(value: bigint): void {
    ONE_INT64[0] = value;
    this.pushWords(ITS_WORDS[0], ITS_WORDS[1]);
  }

  pushSafeInteger(value: number): void {
    this.pushWords(value | 0, Math.floor(value / 2 ** 32));
  }

  pushWords(low: number, high: number): void {
    const at = 2 * this.length++;
    if (at === this.#words.length) this.#words = grown(this.#words);
    this.#words[at] = low;
    this.#words[at + 1] = high;
  }

  append(column: Column): void {
    const start = this.addRows(column);
    this.#words = grown(this.#words, 2 * this.length);
    this.#words.set(int32Words((column as Int64Column).values), 2 * start);
  }

  finish(): Int64Column {
    const values = new BigInt64Array(this.#words.buffer, 0, this.length);
    return { layout: 'int64', ...this.base(), values };
  }

  protected pushBlank(): void {
    this.pushWords(0, 0);
  }
}

export class DecimalBuilder extends Builder {
  readonly layout = 'decimal';
  #values: BigInt64Array;
  #words: Int32Array;

  constructor(type: DataType, capacity: number) {
    super(type);
    this.#values = new BigInt64Array(2 * capacity);
    this.#words = int32Words(this.#values);
  }

  push(unscaled: bigint): void {
    const at = 2 * this.#addRow();
    this.#values[at] = unscaled;
    this.#values[at + 1] = unscaled >> 64n;
  }

  /** Adds an unscaled value without making a `BigInt`. Two words do if it fits 64 bits. */
  pushWords(low: number, high: number, third = high >> 31, fourth = third >> 31): void {
    const at = 4 * this.#addRow();
    this.#words[at] = low;
    this.#words[at + 1] = high;
    this.#words[at + 2] = third;
    this.#words[at + 3] = fourth;
  }

  append(column: Column): void {
    const start = this.addRows(column);
    this.#values = grown(this.#values, 2 * this.length);
    this.#words = int32Words(this.#values);
    this.#values.set((column as DecimalColumn).values, 2 * start);
  }

  finish(): DecimalColumn {
    return { layout: 'decimal', ...this.base(), values: this.#values.subarray(0, 2 * this.length) };
  }

  protected pushBlank(): void {
    this.pushWords(0, 0);
  }

  #addRow(): number {
    if (2 * this.length === this.#values.length) {
      this.#values = grown(this.#values);
      this.#words = int32Words(this.#values);
    }
    return this.length++;
  }
}

export class TemporalBuilder extends Builder {
  readonly layout = 'temporal';
  #millis: Float64Array;
  #nanos: Int32Array | null;
  readonly #milliStep: number;
  readonly #nanoStep: number;

  constructor(type: TypeOf<'TIME' | 'TIMESTAMP' | 'TIMESTAMP_LTZ'>, capacity: number) {
    super(type);
    this.#millis = new Float64Array(capacity);
    this.#nanos = type.precision > 3 ? new Int32Array(capacity) : null;
    this.#milliStep = 10 ** Math.max(0, 3 - type.precision);
    this.#nanoStep = 10 ** (9 - type.precision);
  }

  /** Digits beyond the type's precision are dropped. */
  push(millis: number, nanos = 0): void {
    if (this.length === this.#millis.length) {
      this.#millis = grown(this.#millis);
      this.#nanos &&= grown(this.#nanos);
    }
    if (this.#nanos) this.#nanos[this.length] = nanos - (nanos % this.#nanoStep);
    const step = this.#milliStep;
    this.#millis[this.length++] =
      step === 1 ? Math.floor(millis) : Math.floor(millis / step) * step;
  }

  append(column: Column): void {
    const { millis, nanos } = column as TemporalColumn;
    const start = this.addRows(column);
    this.#millis = grown(this.#millis, this.length);
    this.#millis.set(millis, start);
    this.#nanos &&= grown(this.#nanos, this.length);
    if (nanos) this.#nanos?.set(nanos, start);
    else this.#nanos?.fill(0, start, this.length);
  }

  finish(): TemporalColumn {
    const millis = this.#millis.subarray(0, this.length);
    const nanos = this.#nanos?.subarray(0, this.length) ?? null;
    return { layout: 'temporal', ...this.base(), millis, nanos };
  }

  protected pushBlank(): void {
    this.push(0);
  }
}

abstract class OffsetBuilder extends Builder {
  #offsets: Int32Array;

  constructor(type: DataType, capacity: number) {
    super(type);
    this.#offsets = new Int32Array(capacity + 1);
  }

  protected pushOffset(end: number): void {
    if (++this.length === this.#offsets.length) this.#offsets = grown(this.#offsets);
    this.#offsets[this.length] = end;
  }

  protected appendOffsets(column: BytesColumn | ListColumn): void {
    const shift = this.endOffset - column.offsets[0];
    const start = this.addRows(column);
    const offsets = (this.#offsets = grown(this.#offsets, this.length + 1));
    offsets.set(column.offsets, start);
    if (shift !== 0) for (let row = start; row <= this.length; row++) offsets[row] += shift;
  }

  protected get endOffset(): number {
    return this.#offsets[this.length];
  }

  protected get offsets(): Int32Array {
    return this.#offsets.subarray(0, this.length + 1);
  }

  protected pushBlank(): void {
    this.pushOffset(this.endOffset);
  }
}

export class BytesBuilder extends OffsetBuilder {
  readonly layout = 'bytes';
  /** For a value that comes in pieces: write them here, then call `endValue`. */
  readonly data = new ByteWriter();

  push(source: Uint8Array, start = 0, end = source.length): void {
    this.data.writeBytes(source, start, end);
    this.endValue();
  }

  pushText(text: string): void {
    this.data.writeText(text);
    this.endValue();
  }

  endValue(): void {
    this.pushOffset(this.data.length);
  }

  override truncate(length: number): void {
    super.truncate(length);
    this.data.length = this.endOffset;
  }

  append(column: Column): void {
    const { data, offsets, length } = column as BytesColumn;
    this.appendOffsets(column as BytesColumn);
    this.data.writeBytes(data, offsets[0], offsets[length]);
  }

  finish(): BytesColumn {
    return { layout: 'bytes', ...this.base(), offsets: this.offsets, data: this.data.view() };
  }
}

export class ListBuilder extends OffsetBuilder {
  readonly layout = 'list';
  /** Push a list's elements here, then call `endValue`. */
  readonly elements: ColumnBuilder;

  constructor(type: TypeOf<'ARRAY' | 'MAP' | 'MULTISET'>, capacity: number) {
    super(type, capacity);
    this.elements = createBuilder(elementType(type), capacity);
  }

  endValue(): void {
    this.pushOffset(this.elements.length);
  }

  override truncate(length: number): void {
    super.truncate(length);
    this.elements.truncate(this.endOffset);
  }

  append(column: Column): void {
    const { elements, offsets, length } = column as ListColumn;
    this.appendOffsets(column as ListColumn);
    this.elements.append(sliceColumn(elements, offsets[0], offsets[length]));
  }

  finish(): ListColumn {
    const elements = this.elements.finish();
    return { layout: 'list', ...this.base(), offsets: this.offsets, elements };
  }
}

export class StructBuilder extends Builder {
  readonly layout = 'struct';
  /** Push one value to each of these, then call `endValue`. */
  readonly children: readonly ColumnBuilder[];

  constructor(type: TypeOf<'ROW'>, capacity: number) {
    super(type);
    this.children = type.fields.map((field) => createBuilder(field.type, capacity));
  }

  endValue(): void {
    this.length++;
  }

  override truncate(length: number): void {
    super.truncate(length);
    for (const child of this.children) child.truncate(length);
  }

  append(column: Column): void {
    this.addRows(column);
    const { children } = column as StructColumn;
    this.children.forEach((child, index) => child.append(children[index]));
  }

  finish(): StructColumn {
    const children = this.children.map((child) => child.finish());
    return { layout: 'struct', ...this.base(), children };
  }

  protected pushBlank(): void {
    for (const child of this.children) child.pushNull();
    this.endValue();
  }
}
