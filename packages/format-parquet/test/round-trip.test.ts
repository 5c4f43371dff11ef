import fc from 'fast-check';
import { tables, writerOptions } from './random';
import { readRows, runs, writeRows } from './support';

test('rows of any schema come back as they were written, under any options', async () => {
  const batchSizes = fc.integer({ min: 3, max: 200 });
  await fc.assert(
    fc.asyncProperty(
      tables,
      writerOptions,
      batchSizes,
      async ({ columns, rows }, options, size) => {
        const file = writeRows(columns, rows, options);
        expect(await readRows(file, { columns, options: { 'batch-size': size } })).toEqual(rows);
      },
    ),
    { seed: 1, numRuns: runs(80) },
  );
});

test('a filter never skips a row that passes it', async () => {
  await fc.assert(
    fc.asyncProperty(tables, writerOptions, fc.nat(), async ({ columns, rows }, options, pick) => {
      fc.pre(rows.length > 0);
      const { f0: value } = rows[pick % rows.length];
      const filter = value === null ? ({ op: 'is-null' } as const) : ({ op: '=', value } as const);
      const file = writeRows(
        { f0: columns.f0 },
        rows.map(({ f0 }) => ({ f0 })),
        { ...options, 'block.size': 60 },
      );
      expect(
        await readRows(file, {
          filters: [{ ...filter, column: 'f0' }],
          columns: { f0: columns.f0 },
        }),
      ).toContainEqual({ f0: value });
    }),
    { seed: 2, numRuns: runs(40) },
  );
});

test.each([true, false])(
  'texts of very different lengths come back, with a dictionary: %s',
  async (dictionary) => {
    const lengths = new Map([
      [0, 70_000],
      [500, 65_532],
      [999, 600],
    ]);
    const rows = Array.from({ length: 20_000 }, (_, id) => ({
      text: id % 11 === 5 ? null : `${id % 700}`.padEnd(lengths.get(id) ?? id % 70, 'x'),
    }));
    const columns = { text: 'STRING' };
    const file = writeRows(columns, rows, { 'enable.dictionary': dictionary });
    for (const size of [100, 20_000]) {
      expect(await readRows(file, { columns, options: { 'batch-size': size } })).toEqual(rows);
    }
  },
);
