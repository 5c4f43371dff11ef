import fc from 'fast-check';
import { deal } from '../src/backfill/planning';

const dealt = (sizes: (number | undefined)[], tasks: number) =>
  deal(
    sizes.map((size, id) => ({ split: { id: `${id}`, size } })),
    tasks,
  ).map((splits) => splits.map(({ split }) => split.size));

test('a large split gets a task to itself, and the others share the rest', () => {
  expect(dealt([900, 10, 10, 10, 10], 3)).toEqual([[900], [10, 10], [10, 10]]);
});

test('splits of unknown size are dealt by their number', () => {
  expect(dealt(Array(6).fill(undefined), 3).map((splits) => splits.length)).toEqual([2, 2, 2]);
});

test('every split is dealt once and in order, and no task has much more than its share', () => {
  const sum = (sizes: number[]) => sizes.reduce((a, b) => a + b, 0);
  const sizes = fc.array(fc.integer({ min: 1, max: 1000 }), { maxLength: 200, size: 'max' });
  fc.assert(
    fc.property(sizes, fc.integer({ min: 1, max: 12 }), (given, count) => {
      const tasks = dealt(given, count);
      expect([tasks.length, tasks.flat()]).toEqual([count, given]);
      const limit = sum(given) / count + 2 * Math.max(0, ...given);
      expect(Math.max(...tasks.map(sum))).toBeLessThanOrEqual(limit);
    }),
    { seed: 7 },
  );
});
