import assert from 'node:assert/strict';
import { readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { duckdb, sqlText } from './duckdb';

/** Stands for every value of some rows, in any order. */
export interface Fingerprint {
  readonly rows: number;
  /** The sum of DuckDB's hashes of the rows. */
  readonly hash: string;
}

type Columns = readonly (readonly [name: string, type: string])[];

export async function fingerprint(relation: string, columns: Columns): Promise<Fingerprint> {
  const values = columns.map(([name, type]) => `${name}::${type}`).join(', ');
  const [{ rows, hash }] = await duckdb(
    `SELECT count(*) AS rows, sum(hash(${values})) AS hash FROM ${relation}`,
  );
  return { rows: Number(rows), hash: String(hash) };
}

export interface Expectation {
  readonly columns: Columns;
  readonly expected: Fingerprint;
  readonly format?: 'parquet' | 'json';
  /** A condition that a row meets if it is in the right partition. */
  readonly placed?: string;
  /** Whether each directory of data must have a `_SUCCESS` file. */
  readonly markers?: boolean;
}

/** Throws unless the directory holds exactly the expected rows, in finished files. */
export async function checkTable(
  directory: string,
  { columns, expected, format = 'parquet', placed = 'true', markers = false }: Expectation,
): Promise<{ files: number; bytes: number }> {
  const paths = readdirSync(directory, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  const unfinished = paths.filter((path) => basename(path).startsWith('.'));
  assert.deepEqual(unfinished, [], 'The output has unfinished files.');

  const files = paths.filter((path) => !basename(path).startsWith('_'));
  const list = `[${files.map(sqlText).join(', ')}]`;
  const relation = `read_${format}(${list}, hive_partitioning = true) WHERE ${placed}`;
  const [{ rows }] = await duckdb(`SELECT count(*) AS rows FROM read_${format}(${list})`);
  assert.equal(Number(rows), expected.rows, 'The output has more or fewer rows than the input.');
  assert.deepEqual(await fingerprint(relation, columns), expected, 'The output has wrong rows.');

  if (format === 'parquet') {
    const codecs = await duckdb(`SELECT DISTINCT compression FROM parquet_metadata(${list}[1])`);
    assert.deepEqual(codecs, [{ compression: 'SNAPPY' }], 'The output is not snappy.');
  }
  if (markers) {
    const unmarked = files.filter((file) => !paths.includes(join(file, '../_SUCCESS')));
    assert.deepEqual(unmarked, [], 'The output has partitions with no marker.');
  }
  return { files: files.length, bytes: files.reduce((sum, file) => sum + statSync(file).size, 0) };
}
