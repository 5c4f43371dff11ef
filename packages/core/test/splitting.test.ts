import { splitFiles } from '../src/source/splitting';

const MIB = 2 ** 20;

/** The sizes in MiB of the splits of files that can be cut anywhere. */
async function sizes(fileSizes, parallelism, options = {}) {
  const files = fileSizes.map((size, at) => ({ path: `/in/${at}`, size: size * MIB, modified: 0 }));
  const settings = {
    root: '/in',
    formatFor: async () => ({
      split: async ({ size }, step) =>
        Array.from({ length: Math.ceil(size / step) - 1 }, (_, at) => (at + 1) * step),
    }),
    fileSystem: {
      open: async (path) => ({
        ...files.find((file) => file.path === path),
        read: async (target) => target.length,
        close: async () => {},
      }),
    },
    ...options,
  };
  return (await splitFiles(settings, files, parallelism)).flat().map(({ size }) => size / MIB);
}

test.each([
  ['one file', [640], 2],
  ['eight files', Array(8).fill(80), 2],
  ['uneven files', [500, 3, 90, 47], 4],
])('readers of %s that differ in speed end within 2%% of each other', async (_, files, readers) => {
  const splits = await sizes(files, readers);
  const ends = Array(readers).fill(0);
  for (const size of splits) {
    const free = ends.indexOf(Math.min(...ends));
    ends[free] += size * (1 + free / 10);
  }
  expect(splits.reduce((sum, size) => sum + size)).toBeCloseTo(640);
  expect(splits.length).toBeLessThan(16 * readers);
  expect(Math.min(...ends) / Math.max(...ends)).toBeGreaterThan(0.98);
});

test('a split size that is asked for holds to the end, and a small input stays whole', async () => {
  expect(await sizes([64], 2, { splitSize: 16 * MIB })).toEqual([16, 16, 16, 16]);
  expect(await sizes([20], 2)).toEqual([20]);
});
