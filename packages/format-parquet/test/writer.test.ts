import { batchFromRows, parseSchema } from '@silt/core';
import { sliceBatch } from '@silt/core/columnar';
import { useDuckDb } from './duckdb';
import { openWriter, range, writeBatches, writeRows, writeValues } from './support';

const duckdb = useDuckDb();

async function column(file: Buffer, expression = 'v::VARCHAR') {
  return (await duckdb.query(file, `SELECT ${expression} FROM read_parquet(FILE)`)).flat();
}

function metadata(file: Buffer, fields: string) {
  return duckdb.query(file, `SELECT ${fields} FROM parquet_metadata(FILE)`);
}

const NINES = '9'.repeat(28) + '.' + '9'.repeat(10);

/** Our type, DuckDB's, some values, and DuckDB's text for them where it differs from ours. */
const TYPES: [string, string, unknown[], string[]?][] = [
  ['BOOLEAN', 'BOOLEAN', [true, false]],
  ['TINYINT', 'TINYINT', [-128, 127]],
  ['SMALLINT', 'SMALLINT', [-32768, 32767]],
  ['INT', 'INTEGER', [-(2 ** 31), 2 ** 31 - 1]],
  ['BIGINT', 'BIGINT', [-(2n ** 63n), 2n ** 63n - 1n]],
  ['FLOAT', 'FLOAT', [3.14, NaN, -Infinity], ['3.14', 'nan', '-inf']],
  ['DOUBLE', 'DOUBLE', [5e-324, 1.7976931348623157e308]],
  ['DECIMAL(2, 1)', 'DECIMAL(2,1)', ['-9.9', '9.9']],
  ['DECIMAL(10, 2)', 'DECIMAL(10,2)', ['-99999999.99', '0.01']],
  ['DECIMAL(38, 10)', 'DECIMAL(38,10)', [NINES, `-${NINES}`]],
  ['STRING', 'VARCHAR', ['', 'é', '请尽快发货😀', 'x'.repeat(500)]],
  ['BYTES', 'BLOB', [Uint8Array.of(0, 255), Uint8Array.of()], ['\\x00\\xFF', '']],
  ['DATE', 'DATE', ['0001-01-01', '9999-12-31']],
  ['TIME(3)', 'TIME', ['00:00:00.001', '23:59:59.999']],
  ['TIME(6)', 'TIME', ['23:59:59.999999']],
  ['TIMESTAMP(3)', 'TIMESTAMP', ['0001-01-01 00:00:00', '1969-12-31 23:59:59.999']],
  ['TIMESTAMP(6)', 'TIMESTAMP', ['9999-12-31 23:59:59.999999', '1969-12-31 23:59:59.000001']],
  ['TIMESTAMP(9)', 'TIMESTAMP_NS', ['1969-12-31 23:59:59.999999999']],
  [
    'TIMESTAMP_LTZ(3)',
    'TIMESTAMP WITH TIME ZONE',
    ['2024-02-29T12:00:00.5Z'],
    ['2024-02-29 12:00:00.5+00'],
  ],
  [
    'ARRAY<ARRAY<INT>>',
    'INTEGER[][]',
    [[], [[], null, [1, null]]],
    ['[]', '[[], NULL, [1, NULL]]'],
  ],
  ['MAP<STRING, INT>', 'MAP(VARCHAR, INTEGER)', [{}, { a: 1, b: null }], ['{}', '{a=1, b=NULL}']],
  ['MULTISET<STRING>', 'MAP(VARCHAR, INTEGER)', [{ a: 2 }], ['{a=2}']],
  [
    'ROW<a INT NOT NULL, b ARRAY<ROW<c STRING>>>',
    'STRUCT(a INTEGER, b STRUCT(c VARCHAR)[])',
    [{ a: 1 }, { a: 2, b: [{ c: 'x' }, null, {}] }],
    ["{'a': 1, 'b': NULL}", "{'a': 2, 'b': [{'c': x}, NULL, {'c': NULL}]}"],
  ],
];

describe.each([
  ['by default', {}],
  ['without dictionaries', { 'enable.dictionary': false, 'page.row.count.limit': 7 }],
  ['as version 2', { 'writer.version': 'v2' }],
  [
    'with delta and split encodings',
    { 'writer.version': 'v2', 'enable.dictionary': false, 'enable.bytestreamsplit': true },
  ],
])('DuckDB reads what is written %s', (_, options) => {
  test.each(TYPES)('%s', async (type, duckType, values, texts = undefined) => {
    const repeated = (items: unknown[]) => range(20, () => [...items, null]).flat();
    const file = writeValues(type, repeated(values), options);
    expect((await column(file, 'typeof(v)'))[0]).toBe(duckType);
    expect(await column(file)).toEqual(repeated(texts ?? values.map(String)));
  });
});

test.each(['snappy', 'zstd', 'gzip', 'brotli', 'lz4_raw', 'UNCOMPRESSED'])(
  'DuckDB reads pages compressed with %s',
  async (compression) => {
    const values = range(500, (i) => `value ${i}`);
    const file = writeValues('STRING', values, { compression });
    expect(await column(file)).toEqual(values);
    expect(await metadata(file, 'compression')).toEqual([[compression.toUpperCase()]]);
  },
);

test('a file with no rows still has its columns', async () => {
  const file = writeValues('INT', []);
  expect(await duckdb.query(file, 'SELECT count(v)::INT FROM read_parquet(FILE)')).toEqual([[0]]);
});

test('slices of a batch give their own rows', async () => {
  const schema = parseSchema({ s: 'STRING', a: 'ARRAY<INT>' });
  const rows = range(30, (i) => ({ s: i % 3 ? `s${i}` : null, a: range(i % 4, () => i) }));
  const batch = batchFromRows(schema, rows);
  const file = writeBatches(schema, [sliceBatch(batch, 11, 25), sliceBatch(batch, 3, 5)]);
  const expected = [...rows.slice(11, 25), ...rows.slice(3, 5)].map(({ s, a }) => [s, a]);
  expect(await duckdb.query(file, 'FROM read_parquet(FILE)')).toEqual(expected);
});

describe('timestamps', () => {
  test('INT96 holds the years 1 and 9999, and fractions before 1970', async () => {
    const values = ['0001-01-01 00:00:00', '1969-12-31 23:59:59.5', '9999-12-31 23:59:59.999999'];
    const file = writeValues('TIMESTAMP(9)', values, { 'write.int64.timestamp': false });
    expect(await metadata(file, 'type')).toEqual([['INT96']]);
    expect(await column(file)).toEqual(values);
  });

  test('a coarser unit rounds down', async () => {
    const options = { 'timestamp.time.unit': 'millis' };
    const file = writeValues('TIMESTAMP(6)', ['1969-12-31 23:59:59.123999'], options);
    expect(await column(file)).toEqual(['1969-12-31 23:59:59.123']);
  });

  test('one beyond the range of INT64 nanoseconds is refused, with the cure', () => {
    expect(() => writeValues('TIMESTAMP(9)', ['2262-04-11 23:47:16.854775807'])).not.toThrow();
    expect(() => writeValues('TIMESTAMP(9)', ['2262-04-11 23:47:16.854775808'])).toThrow(
      /`v` is TIMESTAMP\(9\) but the value is "2262-04-11 23:47:16.854775808".*'micros'/s,
    );
  });
});

describe('dictionaries', () => {
  test('are used for values that repeat and not for those that do not', async () => {
    const rows = range(5000, (i) => ({ few: `k${i % 7}`, many: `k${i}` }));
    const file = writeRows({ few: 'STRING', many: 'STRING' }, rows);
    expect(await metadata(file, 'encodings')).toEqual([['RLE, PLAIN_DICTIONARY'], ['RLE, PLAIN']]);
  });

  test('give way to plain pages when they are full', async () => {
    const values = range(2000, (i) => `k${i < 500 ? i % 3 : i}`);
    const options = { 'dictionary.page.size': 1000, 'page.row.count.limit': 100 };
    const file = writeValues('STRING', values, options);
    expect(await column(file)).toEqual(values);
    expect(await metadata(file, 'encodings, stats_min_value, stats_max_value')).toEqual([
      ['RLE, PLAIN_DICTIONARY, PLAIN', 'k0', 'k999'],
    ]);
  });

  test('keep apart long values that have the same hash', async () => {
    // The hash takes in the last four bytes by XOR, so these can cancel any earlier difference.
    const hashOfHead = (head: Buffer) =>
      [0, 4].reduce((hash, at) => {
        const product = Math.imul(hash ^ head.readInt32LE(at), 0x9e3779b1);
        return product ^ (product >>> 15);
      }, 12);
    const values = range(90, (i) => {
      const value = Buffer.alloc(12, i % 3);
      value.writeInt32LE(hashOfHead(value), 8);
      return value;
    });
    const file = writeValues('BYTES', values);
    expect(await metadata(file, 'encodings')).toEqual([['RLE, PLAIN_DICTIONARY']]);
    expect(await column(file, 'lower(hex(v))')).toEqual(
      values.map((value) => value.toString('hex')),
    );
  });

  test('keep apart values that differ only in length or in the sign of zero', async () => {
    const texts = range(200, (i) => '\0'.repeat(i % 10));
    expect(await column(writeValues('STRING', texts))).toEqual(texts);
    const zeros = range(100, (i) => (i % 2 ? -0 : 0));
    const signs = await column(writeValues('DOUBLE', zeros), 'signbit(v)');
    expect(signs).toEqual(range(100, (i) => i % 2 === 1));
  });
});

describe('statistics', () => {
  const bounds = async (type: string, values: unknown[], options = {}) =>
    (await metadata(writeValues(type, values, options), 'stats_min_value, stats_max_value'))[0];

  test.each([
    ['BIGINT', [2n ** 31n, -1n, 1n, 2n ** 32n - 1n], ['-1', '4294967295']],
    ['DECIMAL(20, 0)', [5, -300, 256, -1], ['-300', '256']],
    ['DECIMAL(5, 0)', [5, -300, 256, -1], ['-300', '256']],
    ['DECIMAL(18, 0)', [5, -300, 256, -1], ['-300', '256']],
    ['STRING', ['z', 'é', 'abcde', 'abcd'], ['abcd', 'é']],
    ['BYTES', [Uint8Array.of(128), Uint8Array.of(127, 255)], ['\\x7F\\xFF', '\\x80']],
    ['DOUBLE', [0, 0], ['-0.0', '0.0']],
    ['DOUBLE', [1, NaN, 2], [null, null]],
    ['BOOLEAN', [true, null], ['true', 'true']],
    ['INT', [null], [null, null]],
  ])('of %s bound the values in the order of the type', async (type, values, expected) => {
    expect(await bounds(type, values)).toEqual(expected);
    expect(await bounds(type, values, { 'page.row.count.limit': 1 })).toEqual(expected);
  });

  test.each([
    ['STRING', 'abcdef', ['abcd', 'abce']],
    ['STRING', 'abcéé', ['abc', 'abd']],
    ['STRING', 'a\ud7ffbb', ['a\ud7ff', 'a\ue000']],
    ['BYTES', Uint8Array.of(1, 255, 255, 255, 255), ['\\x01\\xFF\\xFF\\xFF', '\\x02']],
    ['BYTES', Uint8Array.of(255, 255, 255, 255, 255), [null, null]],
  ])('of a long %s are cut short and still bound it', async (type, value, expected) => {
    expect(await bounds(type, [value], { 'statistics.truncate.length': 4 })).toEqual(expected);
  });

  test('count NULLs and say which bounds are exact', async () => {
    const file = writeValues('STRING', ['a', null, 'b'.repeat(100), null]);
    const fields = 'stats_null_count::INT, min_is_exact, max_is_exact';
    expect(await metadata(file, fields)).toEqual([[2, true, false]]);
  });
});

describe('a writer', () => {
  const schema = parseSchema({ v: 'BIGINT NOT NULL' });
  const batch = batchFromRows(
    schema,
    range(1000, (v) => ({ v })),
  );

  test('holds nothing before its first rows or after a flush, which ends a row group', async () => {
    const { writer, bytes } = openWriter(schema);
    expect(writer.bufferedBytes).toBe(0);
    writer.write(batch);
    expect(writer.bufferedBytes).toBeGreaterThanOrEqual(8000);
    writer.flush();
    expect(writer.bufferedBytes).toBe(0);
    writer.write(sliceBatch(batch, 0, 1));
    expect(writer.bufferedBytes).toBeLessThan(2000);
    writer.finish();
    expect(await metadata(bytes(), 'row_group_num_rows::INT')).toEqual([[1000], [1]]);
  });

  test('ends a row group at block.size, even inside a batch', async () => {
    const file = writeBatches(schema, [batch], { 'block.size': 2000 });
    expect(await metadata(file, 'row_group_num_rows::INT')).toEqual(range(4, () => [250]));
  });

  test('refuses NULL in a NOT NULL column', () => {
    const nulls = batchFromRows(parseSchema({ v: 'BIGINT' }), [{}]);
    expect(() => writeBatches(schema, [nulls])).toThrow(
      '`v` is BIGINT NOT NULL but the value is NULL',
    );
  });

  test('refuses a NULL map key, and will not finish the file after that', () => {
    const maps = parseSchema({ m: 'MAP<STRING, INT>' });
    const { writer } = openWriter(maps);
    const bad = batchFromRows(maps, [{ m: new Map([[null, 1]]) }]);
    expect(() => writer.write(bad)).toThrow('column `m.key` is NULL');
    expect(() => writer.finish()).toThrow('column `m.key` is NULL');
  });

  test("leaves no globals of parquetjs-lite's behind", () => {
    writeBatches(schema, [batch]);
    expect('Statistics' in globalThis).toBe(false);
  });
});
