import type { Batch } from '@silt/core';
import { batchBytes, type Column } from '@silt/core/columnar';
import { FEWEST_RECORDS, type FlatField } from './fields';
import { declareFields, memory, type Arrays } from './kernel';

/** The kernel's memory never shrinks, so larger batches are left to the general encoder. */
const MOST_BYTES = 2 ** 23;
/** A union's choice and a long. */
const LONGEST_FIELD = 11;

/** Both are in the kernel's memory, and last until its next use. */
export interface Records {
  readonly bytes: Uint8Array;
  /** The offset after each record. */
  readonly ends: Int32Array;
}

/** Each field must have a column. Gives `undefined` if it declines the batch. */
export function encodeFlat(fields: readonly FlatField[], batch: Batch): Records | undefined {
  const { length, columns } = batch;
  const size = batchBytes(batch);
  if (length < FEWEST_RECORDS || size > MOST_BYTES) return undefined;
  memory.exports.reset();
  const arrays = fields.map(({ column }) => copyArrays(columns[column]));
  const [first] = declareFields(fields, arrays);
  const target = memory.allocate(size + LONGEST_FIELD * fields.length * length);
  const endsAt = memory.allocate(4 * length);
  if (!memory.exports.encodeRecords(first, length, target, endsAt)) return undefined;
  const ends = new Int32Array(memory.bytes.buffer, endsAt, length);
  return { bytes: memory.bytesAt(target, ends[length - 1]), ends };
}

function copyArrays(column: Column): Arrays {
  const validity = column.validity ? memory.copyIn(column.validity) : 0;
  if (column.layout === 'temporal') {
    const extra = column.nanos ? memory.copyIn(column.nanos) : 0;
    return { validity, values: memory.copyIn(column.millis), extra };
  }
  if (column.layout === 'bytes') {
    const { data, offsets, length } = column;
    const start = memory.copyIn(data.subarray(offsets[0], offsets[length]));
    return { validity, values: memory.copyIn(offsets), extra: start - offsets[0] };
  }
  return { validity, values: 'values' in column ? memory.copyIn(column.values) : 0, extra: 0 };
}
