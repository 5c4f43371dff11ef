import { execFile } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { inspectLake } from '../../bench/src/lake';
import { orders, writeOrders } from '../../bench/src/orders';
import { SILT, siltScript } from '../../bench/src/reference-job';
import { COPY, Workspace, idLines, range, silt, table } from '../../test/support/silt';
import { PYTHON } from '../support';

const ROWS = 300_000;

const space = new Workspace({
  'job.sql': siltScript('json'),
  'bad.sql':
    table('in', 'id INT', { path: 'bad-in' }) + table('out', 'id INT', { path: 'bad-out' }) + COPY,
  'bad-in/a.json': idLines(2),
  'bad-in/b.json': '{"id":"not a number"}\n',
});
let totals, seen, attempts;

beforeAll(async () => {
  totals = writeOrders(space.path('in'), { rows: ROWS, files: 12 });
  mkdirSync(space.path('notes'));
  const commands = [process.execPath, SILT, join(__dirname, 'unreliable-silt.js')];
  await promisify(execFile)(PYTHON, [join(__dirname, 'drive.py'), ...commands], {
    cwd: space.root,
    maxBuffer: 2 ** 28,
    timeout: 570_000,
  });
  seen = JSON.parse(space.read('seen.json'));
  attempts = space.files('notes').map((name) => JSON.parse(space.read(`notes/${name}`)));
});

const attemptsOf = (task: number) =>
  attempts.filter((note) => note.task === task).sort((a, b) => b.isFirst - a.isFirst);
const namesOf = ({ record }): string[] => record.files.table.map(({ name }) => name);

test('two executors ran the tasks, each on the one core of its slot', () => {
  expect(new Set(attempts.map(({ executor }) => basename(executor)))).toEqual(new Set(['0', '1']));
  for (const { args } of attempts) expect(args).toContain('--threads=1');
  expect(range(6).map((task) => attemptsOf(task).length)).toEqual([1, 2, 2, 1, 1, 1]);
});

test('one attempt was killed after writing files, and one task was done twice', () => {
  const [killed] = attemptsOf(1);
  const recorded = attempts.filter(({ record }) => record).flatMap(namesOf);
  expect([killed.signal, killed.record]).toEqual(['SIGKILL', undefined]);
  const unrecorded = killed.hidden.filter((path) => !recorded.some((name) => path.includes(name)));
  expect(unrecorded.length).toBeGreaterThan(0);

  const [lost, accepted] = attemptsOf(2);
  expect([lost.record.rowsWritten, accepted.record.rowsWritten]).toEqual([ROWS / 6, ROWS / 6]);
});

test('the table has every row once, in the files of the attempts that Spark accepted, and no others', async () => {
  expect(await inspectLake(space.path('out'))).toMatchObject({
    totals,
    distinctOrders: ROWS,
    partitions: 24,
    misplaced: 0,
    markers: 24,
    unfinishedFiles: 0,
  });
  const accepted = range(6).flatMap((task) => namesOf(attemptsOf(task).at(-1)));
  const found = space.files('out').filter((path) => !/^_silt\/|_SUCCESS$/.test(path));
  expect(found.map((path) => basename(path)).sort()).toEqual(accepted.sort());
});

test('Spark reads the whole table, and for one hour only that partition', () => {
  const files = space.visible('out');
  expect(seen.whole).toEqual({ row: totals, numPartitions: 24, numFiles: files.length });

  const hour = [...orders(ROWS)].filter(({ log_ts }) => log_ts.startsWith('2020-05-20 07'));
  expect(seen.pruned).toMatchObject({
    row: { rows: hour.length, quantity: hour.reduce((sum, order) => sum + order.quantity, 0) },
    numPartitions: 1,
    numFiles: files.filter((path) => path.includes('/hour=07/')).length,
  });
});

test('the same job on one machine then finds nothing new', async () => {
  const { stderr } = await silt(space, 'run', 'job.sql', '-D', 'pipeline.name=orders');
  expect(stderr).toMatch(/Skipped 12 input files.*\nWrote 0 rows/);
});

test("a task that fails for good gives Silt's own error, and the plan is abandoned", () => {
  expect(seen.failure).toMatch(/b\.json:1: column `id` is INT/);
  expect(space.files('bad-out').map((path) => basename(path))).toEqual([
    '_abandoned',
    '_choice',
    '_plan',
  ]);
});
