import { readFileSync } from 'node:fs';
import { RecordWiseFileCompactor, defineTable } from '@silt/core';
import { streams } from 'avsc';
import { Workspace, duckdb, range, sqlText } from './support/silt';

const COLUMNS = { id: 'INT', label: 'STRING', at: 'TIMESTAMP(6)', tags: 'ARRAY<INT>' };
const rowOf = (id) => ({ id, label: `l${id % 3}`, at: new Date(id * 7919), tags: [id] });
/** Two large files among small ones. */
const FIRST_IDS = [0, 3, 4003, 4005, 4007];
const ROWS = 8007;

/** Merges the five files into one, and gives its path. */
async function compacted(format, options, compactor = undefined) {
  const space = new Workspace();
  const table = defineTable({ path: space.path('out'), format, columns: COLUMNS, options });
  const writer = await table.writer({
    rollingPolicy: { shouldRollOnEvent: (_, { id }) => FIRST_IDS.includes(id) },
    compaction: { everyCheckpoints: 1000, compactor },
  });
  await writer.write(range(ROWS).map(rowOf));
  await writer.finish();
  expect(space.visible('out')).toHaveLength(1);
  return space.path(`out/${space.visible('out')[0]}`);
}

test('large Parquet row groups are copied with their statistics, and small ones merged', async () => {
  const options = { 'parquet.block.size': '200 KB', 'parquet.compression': 'uncompressed' };
  const file = sqlText(await compacted('parquet', options));
  const groups = await duckdb(`SELECT stats_min_value::INT AS low, stats_max_value::INT AS high
    FROM parquet_metadata(${file}) WHERE path_in_schema = 'id' ORDER BY row_group_id`);
  expect(groups.map(({ low, high }) => `${low}-${high}`)).toEqual([
    '0-2',
    '3-4002',
    '4003-4006',
    '4007-8006',
  ]);
  const exact = await duckdb(`SELECT DISTINCT min_is_exact FROM parquet_metadata(${file})
    WHERE path_in_schema = 'label'`);
  expect(exact).toEqual([{ min_is_exact: true }]);
  const right =
    await duckdb(`SELECT count(*)::INT AS n FROM read_parquet(${file}, file_row_number = true)
    WHERE id = file_row_number AND label = 'l' || id % 3 AND tags = [id] AND epoch_ms("at") = id * 7919`);
  expect(right).toEqual([{ n: ROWS }]);
});

test('Avro blocks are copied under the new sync marker, unless the compactor is record-wise', async () => {
  const options = { 'avro.codec': 'null', 'avro.block-size': '20 KB' };
  const firstBlocks = [];
  for (const compactor of [undefined, new RecordWiseFileCompactor()]) {
    const bytes = readFileSync(await compacted('avro', options, compactor));
    const ids = [];
    for await (const { id } of new streams.BlockDecoder().end(bytes)) ids.push(id);
    expect(ids).toEqual(range(ROWS));
    firstBlocks.push(bytes[bytes.indexOf(bytes.subarray(-16)) + 16]);
  }
  // 6 is the zigzag form of the first file's 3 rows, which end a block only if a copy follows.
  expect(firstBlocks.map((count) => count === 6)).toEqual([true, false]);
});
