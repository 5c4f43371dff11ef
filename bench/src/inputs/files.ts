// The inputs of the library cases. Each is one file, which Silt has had no part in writing.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { duckdb, sqlText } from '../duckdb';
import { writeAvro } from '../library/avsc';
import { Checksum, sumsOf, toMillis, type Sums } from '../library/checksum';
import { orders } from '../orders';
import { pythonCommand } from '../peers/python';
import { cachedInput, type Input } from './cache';
import { datasetInput, duckdbScan, ordersAs } from './dataset';
import { changeLines } from './debezium';
import { writeLines } from './generate';

export type FileInput = (folder: string, rows: number) => Promise<Input<Sums>>;

export const parquetFile: FileInput = (folder, rows) =>
  cachedInput(folder, `parquet-${rows}`, async (path) => {
    const dataset = ordersAs('json');
    const scan = duckdbScan(dataset, (await datasetInput(folder, dataset, rows)).path);
    await duckdb(`
      COPY (SELECT * REPLACE (log_ts::TIMESTAMP_MS AS log_ts) FROM ${scan})
      TO ${sqlText(join(path, 'orders.parquet'))} (COMPRESSION snappy)`);
    return sumsOf(orders(rows));
  });

export const orcFile: FileInput = (folder, rows) =>
  cachedInput(folder, `orc-${rows}`, async (path) => {
    const parquet = await parquetFile(folder, rows);
    const [python, ...args] = pythonCommand('library.py', 'write-orc', parquet.path, path);
    execFileSync(python, args);
    return parquet.expected;
  });

export const avroFile: FileInput = (folder, rows) =>
  cachedInput(folder, `avro-${rows}`, async (path) => {
    function* records(): Generator<object, void> {
      for (const order of orders(rows)) yield { ...order, log_ts: toMillis(order.log_ts) };
    }
    await writeAvro(join(path, 'orders.avro'), records());
    return sumsOf(orders(rows));
  });

export const debeziumFile =
  (withSchema: boolean): FileInput =>
  (folder, rows) =>
    cachedInput(folder, `debezium${withSchema ? '-schema' : ''}-${rows}`, async (path) => {
      const checksum = new Checksum();
      writeLines(path, changeLines(rows, withSchema, checksum), { rows, files: 1, suffix: 'json' });
      return checksum.sums;
    });
