import {
  sliceColumn,
  takeColumn,
  type BytesColumn,
  type Column,
  type ListColumn,
  type StructColumn,
} from '@silt/core/columnar';
import { Encoding, StreamKind } from '../format';
import type { ColumnEncoding } from '../messages';
import type { Compressor } from './compressor';
import {
  booleanWriter,
  byteWriter,
  decimalWriter,
  floatWriter,
  intWriter,
  longWriter,
} from './numbers';
import type { Node } from './schema';
import { Summary } from './statistics';
import { BitStream, IntegerStream, type EncodedStream, type Usage } from './streams';
import { TextWriter, binaryWriter } from './strings';
import { timeWriter, timestampWriter } from './times';
import { valueWriter, type StripeSettings, type ValueWriter } from './value-writer';

export interface EncodedColumn {
  readonly encoding: ColumnEncoding;
  readonly streams: readonly EncodedStream[];
  readonly groups: readonly Summary[];
}

/** About what the objects take that stand behind a column, and behind each of its row groups. */
const COLUMN_OVERHEAD = 2560;
const GROUP_OVERHEAD = 128;

/** Writes one column of one stripe: its NULLs, values and statistics. */
export class ColumnWriter {
  readonly #present = new BitStream(StreamKind.PRESENT);
  readonly #values: ValueWriter;
  readonly #children: readonly ColumnWriter[];
  readonly #groups: Summary[] = [];
  #endedGroupBytes = 0;

  constructor(node: Node, settings: StripeSettings) {
    this.#children = node.children.map((child) => new ColumnWriter(child, settings));
    this.#values = valueWriterFor(node, settings, this.#children);
  }

  /** This writer and all below it, in the order of their ids. */
  flatten(): ColumnWriter[] {
    return [this, ...this.#children.flatMap((child) => child.flatten())];
  }

  startGroup(): void {
    this.#endedGroupBytes += GROUP_OVERHEAD + (this.#groups.at(-1)?.heldBytes ?? 0);
    this.#groups.push(new Summary());
    this.#present.mark();
    this.#values.mark();
  }

  /** The column has no rows for the NULLs of its parents. */
  write(column: Column): void {
    const values = withoutNulls(column);
    const group = this.#groups[this.#groups.length - 1];
    this.#present.writeValidity(column.validity, column.length);
    group.count += values.length;
    group.hasNull ||= values.length < column.length;
    if (values.length > 0) group.include(this.#values.write(values));
  }

  drain(compressor: Compressor): void {
    this.#values.drain(compressor);
  }

  measure(usage: Usage): void {
    usage.held += COLUMN_OVERHEAD + this.#endedGroupBytes + (this.#groups.at(-1)?.heldBytes ?? 0);
    this.#present.measure(usage);
    this.#values.measure(usage);
  }

  finish(): EncodedColumn {
    const { encoding, streams } = this.#values.finish();
    const present = this.#groups.some((group) => group.hasNull) ? [this.#present.finish()] : [];
    return { encoding, streams: [...present, ...streams], groups: this.#groups };
  }
}

function withoutNulls(column: Column): Column {
  const { validity, length } = column;
  if (validity === null) return column;
  const rows = new Int32Array(length);
  const count = listValid(validity, rows);
  if (count === length) return column;
  const kept = rows.subarray(0, count);
  const shared = column.layout === 'bytes' ? withoutEmptyRows(column, kept) : undefined;
  return shared ?? takeColumn({ ...column, validity: null }, kept);
}

/** It has no branch, since NULLs fall at random. */
function listValid(validity: Uint8Array, rows: Int32Array): number {
  let count = 0;
  for (let row = 0; row < rows.length; row++) {
    rows[count] = row;
    count += (validity[row >>> 3] >>> (row & 7)) & 1;
  }
  return count;
}

/** Shares the column's bytes, which works if the rows between the kept ones have none. */
function withoutEmptyRows(column: BytesColumn, kept: Int32Array): BytesColumn | undefined {
  const offsets = new Int32Array(kept.length + 1);
  offsets[0] = column.offsets[kept.at(0) ?? 0];
  for (let index = 0; index < kept.length; index++) {
    if (column.offsets[kept[index]] !== offsets[index]) return undefined;
    offsets[index + 1] = column.offsets[kept[index] + 1];
  }
  return { ...column, length: kept.length, validity: null, offsets };
}

function valueWriterFor(
  node: Node,
  settings: StripeSettings,
  children: readonly ColumnWriter[],
): ValueWriter {
  switch (node.type.kind) {
    case 'BOOLEAN':
      return booleanWriter();
    case 'TINYINT':
      return byteWriter();
    case 'SMALLINT':
    case 'INT':
    case 'DATE':
      return intWriter(settings);
    case 'BIGINT':
      return longWriter(settings);
    case 'FLOAT':
    case 'DOUBLE':
      return floatWriter();
    case 'DECIMAL':
      return decimalWriter(settings);
    case 'CHAR':
    case 'VARCHAR':
      return new TextWriter(node, settings);
    case 'BINARY':
    case 'VARBINARY':
      return binaryWriter(settings);
    case 'TIME':
      return timeWriter(settings);
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return timestampWriter(settings);
    case 'ARRAY':
    case 'MAP':
    case 'MULTISET':
      return listWriter(settings, children);
    case 'ROW':
      return structWriter(children);
  }
}

function structWriter(children: readonly ColumnWriter[]): ValueWriter<StructColumn> {
  return valueWriter(Encoding.DIRECT, [], (column) => {
    children.forEach((child, index) => child.write(column.children[index]));
    return {};
  });
}

function listWriter(
  settings: StripeSettings,
  children: readonly ColumnWriter[],
): ValueWriter<ListColumn> {
  const lengths = new IntegerStream(StreamKind.LENGTH, settings.encodeIntegers, false);
  return valueWriter(settings.direct, [lengths], ({ type, offsets, length, elements }) => {
    lengths.writeLengths(offsets, length);
    const used = sliceColumn(elements, offsets[0], offsets[length]);
    const parts = type.kind === 'ARRAY' ? [used] : (used as StructColumn).children;
    children.forEach((child, index) => child.write(parts[index]));
    return {};
  });
}
