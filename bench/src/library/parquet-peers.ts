import { mkdirSync } from 'node:fs';
import { compressSync, uncompressSync } from 'snappy';
import { orderObjects, timed, timedReading, type Side } from './side';

const OUTPUT = 'out/orders.parquet';
const ROWS_PER_GROUP = 100_000;

const TYPES = {
  order_id: 'INT64',
  user_id: 'STRING',
  order_amount: 'DOUBLE',
  quantity: 'INT32',
  status: 'STRING',
  country: 'STRING',
  note: 'STRING',
  log_ts: 'TIMESTAMP',
} as const;

/** Native snappy, and PLAIN for the columns whose dictionaries it would discard, save it 40%. */
export const hyparquetWrite: Side = async (count) => {
  const { fileWriter, parquetWriteRows } = await import('hyparquet-writer');
  const rows = orderObjects(count, BigInt);
  const repetitive = ['quantity', 'status', 'country'];
  const columns = Object.entries(TYPES).map(([name, type]) => ({
    name,
    type,
    encoding: repetitive.includes(name) ? undefined : ('PLAIN' as const),
  }));
  const compressors = { SNAPPY: (bytes: Uint8Array) => compressSync(bytes) };
  mkdirSync('out');
  return timed(() =>
    parquetWriteRows({
      writer: fileWriter(OUTPUT),
      rows,
      columns,
      compressors,
      rowGroupSize: ROWS_PER_GROUP,
    }),
  );
};

/** Columns, a row group at a time. Native snappy and making no `Date`s save 30% of its time. */
export const hyparquetRead: Side = async () => {
  const { asyncBufferFromFile, parquetMetadataAsync, parquetRead } = await import('hyparquet');
  const SNAPPY = (bytes: Uint8Array): Uint8Array => uncompressSync(bytes) as Buffer;
  const settings = { compressors: { SNAPPY }, parsers: { timestampFromMilliseconds: Number } };
  return timedReading(async (checksum) => {
    const file = await asyncBufferFromFile('in/orders.parquet');
    const metadata = await parquetMetadataAsync(file);
    let rows = 0;
    const onChunk = ({
      columnName,
      columnData,
    }: {
      columnName: string;
      columnData: ArrayLike<unknown>;
    }): void => {
      if (columnName === 'order_id') rows += columnData.length;
      checksum?.addValues(columnName, columnData);
    };
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      const rowEnd = rowStart + Number(group.num_rows);
      await parquetRead({ file, metadata, rowStart, rowEnd, onChunk, ...settings });
      rowStart = rowEnd;
    }
    return rows;
  });
};

interface Parquetjs {
  ParquetSchema: new (fields: object) => object;
  ParquetWriter: {
    openFile(
      schema: object,
      path: string,
      options: object,
    ): Promise<{ appendRow(row: object): Promise<void>; close(): Promise<void> }>;
  };
}

export const parquetjsWrite: Side = (count) => {
  const { ParquetSchema, ParquetWriter } = require('parquetjs-lite') as Parquetjs;
  const rows = orderObjects(count, BigInt);
  const spelling: Record<string, string> = { STRING: 'UTF8', TIMESTAMP: 'TIMESTAMP_MILLIS' };
  const fields = Object.entries(TYPES).map(([name, type]) => [
    name,
    { type: spelling[type] ?? type, optional: name === 'note', compression: 'SNAPPY' },
  ]);
  mkdirSync('out');
  return timed(async () => {
    const schema = new ParquetSchema(Object.fromEntries(fields) as object);
    const writer = await ParquetWriter.openFile(schema, OUTPUT, { useDataPageV2: false });
    for (const row of rows) await writer.appendRow(row);
    await writer.close();
  });
};
