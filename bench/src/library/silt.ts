// Silt's sides, through its public API. Writing includes the checkpoint, fsync and publishing.
import { defineTable, type Batch, type Table } from '@silt/core';
import { ORDER_COLUMNS } from '../orders';
import type { ReadOrder } from './checksum';
import { orderObjects, timed, timedReading, type Side } from './side';

const ROWS_PER_WRITE = 4096;

/** Snappy is the default of Parquet and Avro. */
const OPTIONS: Readonly<Record<string, Record<string, string>>> = {
  orc: { 'orc.compress': 'snappy' },
  'debezium-json': { 'debezium-json.time.precision.mode': 'adaptive_time_microseconds' },
};

function table(path: string, format: string): Table {
  return defineTable<Record<string, string>>({
    path,
    format,
    columns: ORDER_COLUMNS,
    options: OPTIONS[format],
  });
}

export const writeObjects: Side = (rows, format) => {
  const objects = orderObjects(rows, format === 'avro' ? Number : BigInt);
  return timed(async () => {
    const writer = await table('out', format).writer();
    for (let start = 0; start < rows; start += ROWS_PER_WRITE) {
      await writer.write(objects.slice(start, start + ROWS_PER_WRITE));
    }
    await writer.finish();
  });
};

export const writeBatches: Side = async (_, format) => {
  const batches: Batch[] = [];
  for await (const batch of table('in', 'parquet').batches()) batches.push(batch);
  return timed(async () => {
    const writer = await table('out', format).writer();
    for (const batch of batches) await writer.writeBatch(batch);
    await writer.finish();
  });
};

export const readBatches: Side = (_, format) =>
  timedReading(async (checksum) => {
    let rows = 0;
    for await (const batch of table('in', format).batches()) {
      rows += batch.length;
      checksum?.addBatch(batch);
    }
    return rows;
  });

export const readObjects: Side = (_, format) =>
  timedReading(async (checksum) => {
    let rows = 0;
    for await (const row of table('in', format).read()) {
      rows++;
      checksum?.addOrder(row as unknown as ReadOrder);
    }
    return rows;
  });
