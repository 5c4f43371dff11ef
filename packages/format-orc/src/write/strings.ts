import type { TypeOf } from '@silt/core';
import { ByteWriter, badValue, takeColumn, textAt, type BytesColumn } from '@silt/core/columnar';
import { StreamKind } from '../format';
import type { Compressor } from './compressor';
import { Dictionary } from './dictionary';
import type { Node } from './schema';
import type { Extent } from './statistics';
import { IntegerStream, Stream, type Usage } from './streams';
import { distinctTexts, textExtent } from './texts';
import { valueWriter, type StripeSettings, type ValueWriter } from './value-writer';

export function binaryWriter(settings: StripeSettings): ValueWriter<BytesColumn> {
  const data = new Stream(StreamKind.DATA);
  const lengths = new IntegerStream(StreamKind.LENGTH, settings.encodeIntegers, false);
  return valueWriter(settings.direct, [data, lengths], (column) => {
    const { offsets, length } = column;
    data.out.writeBytes(column.data, offsets[0], offsets[length]);
    lengths.writeLengths(offsets, length);
    return { sum: offsets[length] - offsets[0] };
  });
}

/** A dictionary is judged once it has seen this many values, or when the stripe ends. */
const TRIAL_VALUES = 10_000;

/** Starts with a dictionary, and changes to the direct encoding if too few values repeat. */
export class TextWriter implements ValueWriter<BytesColumn> {
  readonly #node: Node;
  readonly #settings: StripeSettings;
  #target: Dictionary | ValueWriter<BytesColumn>;
  /** How many values the dictionary had seen at the start of each row group. */
  readonly #marks: number[] = [];

  constructor(node: Node, settings: StripeSettings) {
    this.#node = node;
    this.#settings = settings;
    this.#target = settings.dictionaryThreshold > 0 ? new Dictionary() : binaryWriter(settings);
  }

  write(given: BytesColumn): Extent {
    const column = this.#node.kind === 'string' ? given : fitted(given, this.#node);
    const target = this.#target;
    if (!(target instanceof Dictionary)) {
      target.write(column);
      return textExtent(column);
    }
    const distinct = distinctTexts(column);
    target.add(column, distinct);
    if (target.valueCount >= TRIAL_VALUES) this.#judge(target);
    return distinct.extent;
  }

  mark(): void {
    if (this.#target instanceof Dictionary) this.#marks.push(this.#target.valueCount);
    else this.#target.mark();
  }

  drain(compressor: Compressor): void {
    if (!(this.#target instanceof Dictionary)) this.#target.drain(compressor);
  }

  measure(usage: Usage): void {
    this.#target.measure(usage);
  }

  finish(): ReturnType<ValueWriter['finish']> {
    if (this.#target instanceof Dictionary) this.#judge(this.#target);
    const target = this.#target;
    if (!(target instanceof Dictionary)) return target.finish();

    const { encodeIntegers, dictionary: kind } = this.#settings;
    const numbers = new IntegerStream(StreamKind.DATA, encodeIntegers, false);
    for (const group of this.#groups(target)) {
      numbers.mark();
      numbers.writeInts(group);
    }
    const lengths = new IntegerStream(StreamKind.LENGTH, encodeIntegers, false);
    lengths.writeLengths(target.offsets, target.size);
    const entries = { kind: StreamKind.DICTIONARY_DATA, bytes: target.data.view(), marks: [] };
    const streams = [numbers.finish(), lengths.finish(), entries];
    return { encoding: { kind, dictionarySize: target.size }, streams };
  }

  #groups(dictionary: Dictionary): Int32Array[] {
    return this.#marks.map((start, group) =>
      dictionary.numbers(start, this.#marks.at(group + 1) ?? dictionary.valueCount),
    );
  }

  #judge(dictionary: Dictionary): void {
    const { size, valueCount } = dictionary;
    if (size > 0 && size <= valueCount * this.#settings.dictionaryThreshold) return;
    const direct = (this.#target = binaryWriter(this.#settings));
    const entries: BytesColumn = {
      layout: 'bytes',
      type: this.#node.type,
      length: size,
      validity: null,
      offsets: dictionary.offsets,
      data: dictionary.data.view(),
    };
    for (const group of this.#groups(dictionary)) {
      direct.mark();
      direct.write(takeColumn(entries, group) as BytesColumn);
    }
  }
}

/** Pads CHAR values with spaces, and refuses values that other readers would cut short. */
function fitted(column: BytesColumn, { name, type }: Node): BytesColumn {
  const { kind, length: limit } = type as TypeOf<'CHAR' | 'VARCHAR'>;
  const { data, offsets, length } = column;
  for (let row = 0; row < length; row++) {
    if (offsets[row + 1] - offsets[row] > limit && characterCount(column, row) > limit) {
      throw badValue(name, type, textAt(column, row), 'Declare the column longer, or as STRING.');
    }
  }
  if (kind === 'VARCHAR') return column;
  const padded = new ByteWriter();
  const ends = new Int32Array(length + 1);
  for (let row = 0; row < length; row++) {
    padded.writeBytes(data, offsets[row], offsets[row + 1]);
    for (let count = characterCount(column, row); count < limit; count++) padded.writeByte(0x20);
    ends[row + 1] = padded.length;
  }
  return { ...column, offsets: ends, data: padded.view() };
}

function characterCount({ data, offsets }: BytesColumn, row: number): number {
  let count = 0;
  for (let at = offsets[row]; at < offsets[row + 1]; at++) if ((data[at] & 0xc0) !== 0x80) count++;
  return count;
}
