import { statSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import {
  ConcatFileCompactor,
  DateTimeBucketAssigner,
  OnCheckpointRollingPolicy,
  RecordWiseFileCompactor,
  batchFromRows,
} from '../src';
import { LocalFileSystem } from '../src/fs/local-file-system';
import { HEADER, lines, rowsOfText } from './support/formats';
import { ids, range, testTable, writeAll } from './support/tables';

const CHECKPOINT = 10_000;
const MINUTE = 60_000;
const sizesOf = (space) => space.visible('t').map((path) => statSync(space.path(`t/${path}`)).size);

describe('rolling', () => {
  test('a row file stays open across checkpoints, and a bulk file closes at each', async () => {
    for (const [format, expected] of [
      ['lines', []],
      ['blocks', [[0], [1]]],
    ]) {
      const { table, clock, fileIds } = testTable({ format });
      const writer = await table.writer();
      for (const id of [0, 1]) {
        await writer.write([{ id }]);
        await clock.advance(CHECKPOINT);
      }
      expect(fileIds()).toEqual(expected);
    }
  });

  test('a row file passes the size limit by less than one row', async () => {
    const { table, space, fileIds } = testTable({
      options: { 'sink.rolling-policy.file-size': '1 KiB' },
    });
    await writeAll(table, ids(470, 1000));
    const rowSize = '{"id":1000,"key":null}\n'.length;
    expect(fileIds().flat()).toEqual(range(470, 1000));
    expect(sizesOf(space).sort((a, b) => b - a)).toEqual([
      ...Array(10).fill(45 * rowSize),
      20 * rowSize,
    ]);
  });

  test.each([
    ['a bulk file', { format: 'blocks' }, {}],
    ['a compressed file', {}, { 'sink.compression': 'gzip' }],
  ])('%s rolls by its size on disk', async (_, spec, options) => {
    const { table, space } = testTable({
      ...spec,
      options: { ...options, 'sink.rolling-policy.file-size': 8000 },
    });
    await writeAll(table, ids(20_000, 10_000));
    const [, ...full] = sizesOf(space).sort((a, b) => a - b);
    expect(full.length).toBeGreaterThan(3);
    expect(full.filter((size) => size < 7200 || size > 8800)).toEqual([]);
  });

  test.each([
    ['rollover-interval', true],
    ['inactivity-interval', false],
  ])('%s closes a file with no further input', async (key, closesWhileActive) => {
    const { table, clock, fileIds } = testTable({
      options: { [`sink.rolling-policy.${key}`]: '2 min' },
    });
    const writer = await table.writer();
    const pass = async () => {
      await clock.advance(MINUTE - CHECKPOINT);
      await clock.advance(CHECKPOINT);
    };
    for (const id of [0, 1]) {
      await writer.write([{ id }]);
      await pass();
    }
    await clock.advance(CHECKPOINT);
    expect(fileIds()).toEqual(closesWhileActive ? [[0, 1]] : []);
    await pass();
    expect(fileIds()).toEqual([[0, 1]]);
  });

  test('OnCheckpointRollingPolicy closes row files too', async () => {
    const { table, clock, fileIds } = testTable();
    await (await table.writer({ rollingPolicy: new OnCheckpointRollingPolicy() })).write(ids(2));
    await clock.advance(CHECKPOINT);
    expect(fileIds()).toEqual([[0, 1]]);
  });

  test('a policy of its own sees each row', async () => {
    const { table, fileIds } = testTable();
    await writeAll(table, ids(5), {
      rollingPolicy: { shouldRollOnEvent: (_, row) => row.id % 2 === 0 },
    });
    expect(fileIds()).toEqual([[0, 1], [2, 3], [4]]);
  });

  test('an open file is not continued with other columns', async () => {
    const { table, define, clock, fileIds } = testTable();
    await (await table.writer()).write(ids(1));
    await clock.advance(CHECKPOINT);
    await writeAll(define({ columns: { id: 'INT' } }), ids(1, 1));
    expect(fileIds()).toEqual([[0], [1]]);
  });

  test('what the streams of a store hold counts against the memory budget', async () => {
    const disk = new LocalFileSystem();
    const open = disk.writer.open.bind(disk.writer);
    let [held, mostHeld] = [0, 0];
    disk.writer.open = async (path, owner) => {
      const file = await open(path, owner);
      const chunks: Uint8Array[] = [];
      const stream = {
        bufferedBytes: 0,
        async write(more) {
          const { length } = Buffer.concat(more);
          chunks.push(...more);
          stream.bufferedBytes += length;
          mostHeld = Math.max(mostHeld, (held += length));
        },
        async spill() {
          await file.write(chunks.splice(0));
          held -= stream.bufferedBytes;
          stream.bufferedBytes = 0;
        },
        persist: () => stream.spill().then(() => file.persist()),
        close: () => stream.spill().then(() => file.close()),
      };
      return stream;
    };
    const { table, fileIds } = testTable({
      plugins: [lines, { kind: 'file-system', identifier: 'file', create: () => disk }],
      columns: { id: 'INT', text: 'STRING', key: 'STRING' },
      partitionBy: ['key'],
      options: { 'sink.memory-budget': '64 KB' },
    });
    const writer = await table.writer();
    const row = (id) => ({ id, text: 'x'.repeat(200), key: `${id % 10}` });
    for (const batch of range(50)) await writer.write(range(50, batch * 50).map(row));
    await writer.close();
    expect(fileIds()).toEqual(range(10).map((key) => range(250).map((n) => n * 10 + key)));
    expect(mostHeld).toBeGreaterThan(0);
    expect(mostHeld).toBeLessThan(64 * 1024);
  });

  test('a writer that shares the memory budget holds fewer rows as the sharers grow in number', async () => {
    const { table } = testTable({
      partitionBy: ['key'],
      options: { 'sink.memory-budget': '1 MB' },
    });
    let sharers = 1;
    const owner = { job: 'job', attempt: 1 };
    const sink = (await table.sink()).sharedBy(() => sharers);
    const writer = sink.createWriter({ owner, subtask: 0, parallelism: 1, resume: [] });
    const rows = range(200).map((id) => ({ id, key: `${id % 2}` }));
    const holdsNone = () => writer.write(batchFromRows(table.schema, rows));
    expect(await holdsNone()).toBe(false);
    sharers = 1000;
    expect(await holdsNone()).toBe(true);
    await writer.abort();
  });

  test('a small memory budget flushes files without closing them', async () => {
    const { table, fileIds } = testTable({
      format: 'blocks',
      partitionBy: ['key'],
      options: { 'sink.memory-budget': '4 KB' },
    });
    const writer = await table.writer();
    for (const first of [0, 1000, 2000])
      await writer.write(range(1000, first).map((id) => ({ id, key: `${id % 50}` })));
    await writer.close();
    expect(fileIds()).toEqual(range(50).map((key) => range(60).map((n) => n * 50 + key)));
  });
});

describe('names and buckets', () => {
  test("finished files have the prefix and the format's suffix; unfinished ones hide both", async () => {
    const { table, clock, space } = testTable({ options: { 'sink.part-prefix': 'orders' } });
    const writer = await table.writer();
    await writer.write(ids(1));
    await clock.advance(CHECKPOINT);
    expect(space.unfinished('t')).toEqual([
      expect.stringMatching(/^\.orders-.*\.inprogress\.\w+-1$/),
    ]);
    await writer.close();
    expect(space.visible('t')).toEqual([expect.stringMatching(/^orders-[\da-f-]{36}-0-0\.lines$/)]);
    expect(space.files('t/_silt')).toEqual([expect.stringMatching(/^_job-\w+\/_checkpoint-\d+$/)]);
  });

  test('DateTimeBucketAssigner goes by the processing time', async () => {
    const { table, space } = testTable({ options: { 'sink.part-suffix': '.txt' } });
    await writeAll(table, ids(1), {
      bucketAssigner: new DateTimeBucketAssigner({ zone: 'Asia/Shanghai' }),
    });
    expect(space.visible('t')).toEqual([expect.stringMatching(/^1970-01-01--08\/part-.*\.txt$/)]);
  });

  test('an assigner of its own can nest directories, but not leave the table', async () => {
    const { table, space } = testTable();
    const bucketAssigner = { getBucketId: (row) => row.key };
    await writeAll(table, [{ id: 1, key: 'a/b' }], { bucketAssigner });
    await expect(writeAll(table, [{ id: 2, key: '../x' }], { bucketAssigner })).rejects.toThrow(
      /not a path below the table/,
    );
    expect(space.visible('.')).toEqual([expect.stringMatching(/^t\/a\/b\/part-/)]);
  });
});

describe('compaction', () => {
  const tiny = {
    'sink.rolling-policy.file-size': 1,
    'compaction.file-size': '1 MB',
    'auto-compaction': true,
  };

  test.each(['lines', 'blocks'])(
    'merges the %s files of a checkpoint before they are seen',
    async (format) => {
      const { table, clock, fileIds, space } = testTable({ format, options: tiny });
      await (await table.writer()).write(ids(5));
      await clock.advance(CHECKPOINT);
      expect([fileIds(), space.unfinished('t')]).toEqual([[range(5)], []]);
      expect(space.visible('t')[0]).toMatch(/^compacted-part-/);
    },
  );

  test('stays within compaction.file-size', async () => {
    const { table, fileIds } = testTable({
      options: { ...tiny, 'compaction.file-size': 2 * '{"id":0,"key":null}\n'.length },
    });
    await writeAll(table, ids(5));
    expect(fileIds()).toEqual([[0, 1], [2, 3], [4]]);
  });

  test.each([[undefined], [new RecordWiseFileCompactor()]])(
    'keeps one header, through compression too (%p)',
    async (compactor) => {
      const { table, space } = testTable({
        options: { ...tiny, 'lines.header': true, 'sink.compression': 'gzip' },
      });
      await writeAll(table, ids(3), { compaction: { compactor } });
      const [file, ...others] = space.visible('t');
      const text = gunzipSync(readFileSync(space.path(`t/${file}`))).toString();
      expect([file.endsWith('.lines.gz'), others, text.split(HEADER).length]).toEqual([
        true,
        [],
        2,
      ]);
      expect(rowsOfText(text).map((row) => row.id)).toEqual([0, 1, 2]);
    },
  );

  test('ConcatFileCompactor puts its delimiter after every file', async () => {
    const { table, space } = testTable({ columns: { id: 'INT' }, options: tiny });
    await writeAll(table, ids(2), {
      compaction: { compactor: new ConcatFileCompactor({ delimiter: Buffer.from('#\n') }) },
    });
    expect(space.read(`t/${space.visible('t')[0]}`)).toBe('{"id":0}\n#\n{"id":1}\n#\n');
  });

  test.each([
    [
      'every three checkpoints',
      { options: { 'auto-compaction': true, 'compaction.every-n-checkpoints': 3 } },
      {},
    ],
    ['at a size threshold', {}, { compaction: { sizeThreshold: 60 } }],
  ])('can wait: %s, and the end of the input', async (_, spec, parts) => {
    const { table, clock, fileIds } = testTable(spec);
    const writer = await table.writer(parts);
    const seen = [];
    for (const id of range(4)) {
      await writer.write([{ id }]);
      await clock.advance(CHECKPOINT);
      seen.push(fileIds().length);
    }
    await writer.finish();
    expect([seen, fileIds()]).toEqual([
      [0, 0, 1, 1],
      [[0, 1, 2], [3]],
    ]);
  });

  test('can be switched off while files are waiting', async () => {
    const { table, clock, fileIds, space } = testTable();
    await (await table.writer({ compaction: { everyCheckpoints: 9 } })).write(ids(2));
    await clock.advance(CHECKPOINT);
    expect(fileIds()).toEqual([]);
    await (await table.writer()).close();
    expect([fileIds(), space.unfinished('t')]).toEqual([[[0, 1]], []]);
  });
});
