import { appendFileSync, rmSync, writeFileSync } from 'node:fs';
import { createEnvironment } from '@silt/core';
import { openGroupCheckpoints } from '@silt/core/engine';
import { Session, openBackfill } from '@silt/sql';
import { COPY, Workspace, idLines, jsonLines, landedIds, range, table } from '../support/silt';

const COLUMNS = 'id INT, part INT';
const OVERWRITE = 'INSERT OVERWRITE `out` SELECT * FROM `in`;';
const MARKERS = { 'sink.partition-commit.policy.kind': 'success-file' };

const rowLines = (count: number, first: number) =>
  jsonLines(range(count, first).map((id) => ({ id, part: id % 2 })));

/** Three files of ten rows, for a table with the partitions 0 and 1. */
function setUp({ source = {}, sink = {}, insert = COPY, before = '' } = {}) {
  const space = new Workspace();
  for (const file of range(3)) space.write(`in/${file}.json`, rowLines(10, 10 * file));
  const tables =
    table('in', COLUMNS, source) + table('out', COLUMNS, { ...MARKERS, ...sink }, 'part');
  const script = before + tables + insert;
  const warnings: string[] = [];
  const logger = { info() {}, warn: (message: string) => warnings.push(message) };
  const session = () => new Session(createEnvironment({ cwd: space.root, logger }));
  const plan = (options = {}) => session().plan(script, { tasks: 3, ...options });
  const open = async (options = {}) => openBackfill(await plan(options), { logger });
  const run = (options = {}) => session().query(script, options);
  return { space, warnings, session, script, plan, open, run };
}

const runAll = (backfill) =>
  Promise.all(backfill.plan.tasks.map((_, index) => backfill.runTask(index)));
async function complete(backfill) {
  await runAll(backfill);
  return backfill.commit();
}
const storedRecords = (space: Workspace) =>
  space.files().filter((path) => path.includes('/_records/'));
function expectOnly(space: Workspace, ids: number[]) {
  expect(landedIds(space)).toEqual(ids);
  expect([space.unfinished('.'), storedRecords(space)]).toEqual([[], []]);
}
const fails = (code: string, message: RegExp) => ({
  code,
  message: expect.stringMatching(message),
});

describe('tasks and the commit', () => {
  test('nothing shows before the commit, which takes one of the attempts of each task', async () => {
    const { space, open } = setUp();
    const backfill = await open();
    await Promise.all([runAll(backfill), runAll(backfill)]);
    expect([space.visible('out'), space.marked('out')]).toEqual([[], []]);
    expect(space.unfinished('out')).toHaveLength(12);

    expect(await backfill.commit()).toMatchObject({ rowsWritten: 30, files: 6, partitions: 2 });
    expectOnly(space, range(30));
    expect(space.marked('out')).toEqual(['part=0', 'part=1']);
  });

  test('the given attempts are published, and a second commit with others changes nothing', async () => {
    const { space, open } = setUp();
    const backfill = await open();
    const [first, second] = [await runAll(backfill), await runAll(backfill)];
    await backfill.commit(second.toReversed());
    const names = second.flatMap(({ files }) => files.table.map((f) => `${f.bucket}/${f.name}`));
    expect(space.visible('out')).toEqual(names.sort());
    expect(await backfill.commit(first)).toMatchObject({ repeated: true, files: 0 });
    expect(space.visible('out')).toEqual(names);
  });

  test('an attempt after the commit writes nothing, and gives the record that was chosen', async () => {
    const { space, open } = setUp();
    const backfill = await open();
    const records = await runAll(backfill);
    await backfill.commit();
    expect(await backfill.runTask(1)).toEqual(records[1]);
    expectOnly(space, range(30));
  });

  test("the files of an attempt with no record go, and another plan's stay", async () => {
    const { space, open } = setUp({ insert: OVERWRITE });
    const [backfill, other] = [await open(), await open()];
    await backfill.runTask(0);
    for (const path of storedRecords(space)) rmSync(space.path(path));
    await runAll(other);
    await complete(backfill);
    expect(space.unfinished('out')).toEqual(Array(6).fill(expect.stringContaining(other.plan.id)));
    await other.commit();
    expectOnly(space, range(30));
  });

  test('tasks with nothing to read, and tasks on two threads, commit like others', async () => {
    const many = setUp();
    await complete(await many.open({ tasks: 5 }));
    expectOnly(many.space, range(30));

    const threaded = setUp({ before: "SET 'parallelism.default' = '2';" });
    const backfill = await threaded.open({ tasks: 1 });
    const writers = ({ files }) => new Set(files.table.map((f) => f.name.split('-').at(-2))).size;
    expect(writers(await backfill.runTask(0, { threads: 1 }))).toBe(1);
    const record = await backfill.runTask(0);
    expect(writers(record)).toBe(2);
    await backfill.commit([record]);
    expectOnly(threaded.space, range(30));
  });

  test('a task that is given up leaves no record', async () => {
    const { space, open } = setUp();
    const backfill = await open({ tasks: 1 });
    const stopping = new AbortController();
    const onProgress = () => stopping.abort(new Error('enough'));
    await expect(backfill.runTask(0, { signal: stopping.signal, onProgress })).rejects.toThrow(
      'enough',
    );
    expect(storedRecords(space)).toEqual([]);
  });

  test('dead letters land once, files are compacted, and the input is cleaned up', async () => {
    const { space, open } = setUp({
      source: { 'source.dead-letter.path': 'dead', 'source.cleanup': 'delete' },
      sink: { 'auto-compaction': 'true' },
    });
    appendFileSync(space.path('in/1.json'), '{"id":"bad"}\n');
    const backfill = await open();
    await runAll(backfill);
    expect(space.files('in')).toHaveLength(3);
    expect(await complete(backfill)).toMatchObject({ deadLetters: 1, files: 2 });
    expectOnly(space, range(30));
    expect(
      space.files('dead').map((name) => JSON.parse(space.read(`dead/${name}`)).record),
    ).toEqual(['{"id":"bad"}']);
    expect(space.files('in')).toEqual([]);
  });

  test('a policy that fails is tried again by the next commit', async () => {
    const { space, open } = setUp({
      sink: {
        'sink.partition-commit.policy.kind': 'custom,success-file',
        'sink.partition-commit.policy.class': './policy.js#Policy',
      },
    });
    space.write(
      'policy.js',
      "exports.Policy = class { commit() { require('fs').statSync(__dirname + '/mended'); } };",
    );
    const backfill = await open();
    await expect(complete(backfill)).rejects.toMatchObject({ code: 'POLICY_FAILED' });
    space.write('mended', '');
    await backfill.commit();
    expectOnly(space, range(30));
    expect(space.marked('out')).toHaveLength(2);
  });
});

describe('INSERT OVERWRITE', () => {
  const withOldRows = (insert: string) => {
    const job = setUp({ insert });
    for (const part of range(3))
      job.space.write(`out/part=${part}/old.json`, idLines(1, 100 + part));
    return job;
  };

  test.each([
    ['the partitions that get rows', OVERWRITE, [...range(30), 102]],
    [
      'a static partition, even with no rows',
      'INSERT OVERWRITE `out` PARTITION (part = 2) SELECT id FROM `in` WHERE id < 0',
      [100, 101],
    ],
  ])('replaces %s, at the commit', async (_, insert, ids) => {
    const { space, open } = withOldRows(insert);
    const backfill = await open();
    await runAll(backfill);
    expect(landedIds(space)).toEqual([100, 101, 102]);
    await backfill.commit();
    expectOnly(space, ids);
  });

  test('committed again after a later overwrite, it leaves the later rows', async () => {
    const { space, open, run } = withOldRows(OVERWRITE);
    const backfill = await open();
    await complete(backfill);
    space.write('in/3.json', rowLines(10, 30));
    await run();
    // As after a crash just before the commit's last step.
    rmSync(backfill.plan.location.replace(/_plan$/, '_committed'));
    await backfill.commit();
    expectOnly(space, [...range(40), 102]);
  });

  test('keeps the old rows if a new file is gone, until the task has run again', async () => {
    const { space, open } = withOldRows(OVERWRITE);
    const backfill = await open();
    await backfill.runTask(1);
    rmSync(space.path(`out/${space.unfinished('out')[0]}`));
    await Promise.all([backfill.runTask(0), backfill.runTask(2)]);
    await expect(backfill.commit()).rejects.toMatchObject(fails('FILE_LOST', /task 1 wrote/));
    expect(landedIds(space)).toEqual([100, 101, 102]);
    await backfill.runTask(1);
    await backfill.commit();
    expectOnly(space, [...range(30), 102]);
  });
});

describe('the job remembers', () => {
  test('runs and plans take turns, and each reads only what is new', async () => {
    const { space, open, run } = setUp();
    await complete(await open());
    space.write('in/3.json', rowLines(10, 30));
    await run();
    space.write('in/4.json', rowLines(10, 40));
    expect(await complete(await open())).toMatchObject({ rowsRead: 10 });
    await run();
    expect(await complete(await open())).toMatchObject({ rowsRead: 0 });
    expectOnly(space, range(50));
  });

  test('a plan goes on from where a run was stopped', async () => {
    const { space, open, run } = setUp();
    space.write('in/0.json', rowLines(10, 0) + rowLines(100_000, 30));
    const stopping = new AbortController();
    await run({ signal: stopping.signal, onProgress: () => stopping.abort() });
    const landed = landedIds(space).length;
    expect(landed).toBeGreaterThan(0);
    expect(landed).toBeLessThan(100_000);
    expect(await complete(await open())).toMatchObject({ rowsWritten: 100_030 - landed });
    await run();
    expect(landedIds(space).join()).toBe(range(100_030).join());
  });

  test('the commit closes and publishes the files that a failed run had left open', async () => {
    const { space, open, session, script } = setUp({
      sink: { 'sink.partition-commit.delay': '1 h' },
    });
    const watching = script.replace("'path' = 'in'", "$&, 'source.monitor-interval' = '1 h'");
    let allWrittenAt: number | undefined;
    function onProgress({ rowsWritten, checkpoints }) {
      if (rowsWritten === 30) allWrittenAt ??= checkpoints;
      if (checkpoints > allWrittenAt + 1) throw new Error('crash');
    }
    await expect(
      session().query(`SET 'execution.checkpointing.interval' = '5 ms'; ${watching}`, {
        onProgress,
      }),
    ).rejects.toThrow('crash');
    expect([landedIds(space), space.unfinished('out').length]).toEqual([[], 2]);

    space.write('in/3.json', rowLines(10, 30));
    expect(await complete(await open())).toMatchObject({ rowsRead: 10 });
    expectOnly(space, range(40));
  });

  test('a plan is refused for a job that has become a group, and one from before is stale', async () => {
    const { space, open } = setUp({ before: "SET 'pipeline.name' = 'job';" });
    const backfill = await open();
    const job = { identities: ['job'], title: 'job', path: space.path('out') };
    await (await (await openGroupCheckpoints(createEnvironment(), job)).lead({})).close();
    await expect(open()).rejects.toThrow('it runs as a group');
    await expect(complete(backfill)).rejects.toThrow('plan is stale');
  });

  test('a fresh plan reads all again, and forgets nothing unless it is committed', async () => {
    const { space, open, run } = setUp();
    await run();
    await (await open({ fresh: true })).abandon();
    await run();
    expectOnly(space, range(30));
    await complete(await open({ fresh: true }));
    await run();
    expectOnly(
      space,
      range(30).flatMap((id) => [id, id]),
    );
  });

  test.each([
    ['a run', {}, ({ run }) => run()],
    ['a run that removes its input', { 'source.cleanup': 'delete' }, ({ run }) => run()],
    ['another plan', {}, async ({ open }) => complete(await open())],
  ])('a plan is stale after %s, and can be abandoned', async (_, source, overtake) => {
    const job = setUp({ source });
    const backfill = await job.open();
    await runAll(backfill);
    await overtake(job);
    await expect(backfill.commit()).rejects.toMatchObject(fails('FENCED', /plan is stale/));
    await backfill.abandon();
    expectOnly(job.space, range(30));
  });

  test('an abandoned plan neither runs nor commits, and a committed one cannot be abandoned', async () => {
    const { space, open } = setUp();
    const backfill = await open();
    const records = await runAll(backfill);
    await backfill.abandon();
    await backfill.abandon();
    await expect(backfill.runTask(0)).rejects.toThrow('has been abandoned');
    await expect(backfill.commit(records)).rejects.toThrow('has been abandoned');
    expectOnly(space, []);

    const next = await open();
    await complete(next);
    await expect(next.abandon()).rejects.toThrow('is committed');
    expectOnly(space, range(30));
  });
});

describe('refusals', () => {
  test('of missing tasks, foreign records and damaged ones leave the plan open', async () => {
    const { space, open } = setUp();
    const [backfill, other] = [await open(), await open()];
    const record = await backfill.runTask(1);
    await expect(backfill.commit()).rejects.toMatchObject(fails('NOT_FOUND', /the tasks 0, 2\./));
    const [first, , last] = await runAll(backfill);
    const commitWith = (middle) => backfill.commit([first, middle, last]);
    await expect(commitWith(first)).rejects.toThrow('no commit record for task 1.');
    await expect(commitWith(await other.runTask(1))).rejects.toThrow(/record 2: .* of the plan/);
    await expect(commitWith({ ...record, files: { table: [] } })).rejects.toThrow('checksum');
    await expect(commitWith(JSON.stringify(record).slice(0, -9))).rejects.toThrow('not JSON');
    await expect(commitWith({ ...record, version: 2 })).rejects.toThrow('format version 2');
    await expect(commitWith(null)).rejects.toThrow('is damaged');
    expect(space.visible('out')).toEqual([]);

    await commitWith(Object.fromEntries(Object.entries(record).reverse()));
    await other.abandon();
    expectOnly(space, range(30));
  });

  test('a damaged record in the store is refused, until there is a good one beside it', async () => {
    const { space, open } = setUp();
    const backfill = await open();
    await runAll(backfill);
    writeFileSync(space.path(storedRecords(space)[0]), '{}');
    await expect(backfill.commit()).rejects.toMatchObject(fails('BAD_FILE', /_task-0-.*damaged/));
    await backfill.runTask(0);
    await backfill.commit();
    expectOnly(space, range(30));
  });

  test('input that has changed, before or while it is read, fails the task', async () => {
    const { space, open } = setUp();
    const backfill = await open();
    const changed = fails('BAD_FILE', /in\/\d.json: this input has changed or gone/);
    appendFileSync(space.path('in/0.json'), rowLines(1, 99));
    await expect(backfill.runTask(0)).rejects.toMatchObject(changed);
    rmSync(space.path('in/1.json'));
    await expect(backfill.runTask(1)).rejects.toMatchObject(changed);
    const onProgress = () => appendFileSync(space.path('in/2.json'), '\n');
    await expect(backfill.runTask(2, { onProgress })).rejects.toMatchObject(changed);
  });

  test("an edited plan, a task out of range, and a machine without the plan's store", async () => {
    const { space, plan } = setUp();
    const made = await plan();
    await expect(openBackfill({ ...made, tasks: made.tasks.slice(1) })).rejects.toThrow('checksum');
    const backfill = await openBackfill(made);
    await expect(backfill.runTask(3)).rejects.toThrow('from 0 to 2');
    rmSync(space.path('out'), { recursive: true });
    await expect(backfill.runTask(0)).rejects.toThrow('must reach the table at the same path');
  });

  test.each([
    ['has no end', { source: { 'source.monitor-interval': '1 s' } }],
    ['only once', { source: { path: '-' } }],
    ['LIMIT', { insert: 'INSERT INTO `out` SELECT * FROM `in` LIMIT 5' }],
    ['cannot share', { insert: 'INSERT INTO `out` SELECT MAX(id), part FROM `in` GROUP BY part' }],
    ['its only INSERT', { insert: COPY + COPY }],
    ['its only INSERT', { insert: 'SELECT 1' }],
    [
      'order of a change log',
      { source: { format: 'debezium-json' }, sink: { format: 'debezium-json' } },
    ],
    [
      'cannot hold rows back',
      {
        insert: `CREATE TABLE void (id INT) WITH ('connector' = 'blackhole');
          INSERT INTO void SELECT id FROM \`in\``,
      },
    ],
  ])('a job that cannot be planned says "%s"', async (words, job) => {
    const { space, plan } = setUp(job);
    await expect(plan()).rejects.toThrow(words);
    expect(space.files('out')).toEqual([]);
  });
});

test('secrets stay out of the plan, and are asked for by name', async () => {
  const seen: object[] = [];
  const vault = {
    kind: 'commit-policy',
    identifier: 'vault',
    options: {
      'vault.*': { description: '', type: 'string', expected: '', schema: {}, parse: String },
    },
    create: ({ table: { options } }) => ({ commit: () => void seen.push(options) }),
  };
  const { space, script } = setUp({
    before: "SET 's3.secret-key' = 'hush-1'; SET 's3.endpoint' = 'http://me:hush-2@127.0.0.1';",
    sink: { 'sink.partition-commit.policy.kind': 'vault' },
    insert: "INSERT INTO `out` /*+ OPTIONS('vault.password' = 'hush-3') */ SELECT * FROM `in`",
  });
  const plugins = [vault];
  const session = new Session(createEnvironment({ cwd: space.root, plugins }));
  const plan = await session.plan(script, { tasks: 1 });
  await expect(openBackfill(plan, { plugins })).rejects.toThrow(
    "needs 's3.secret-key', 's3.endpoint', 'out.vault.password'",
  );
  const config = { 's3.secret-key': 'a', 's3.endpoint': 'b', 'out.vault.password': 'hush-3' };
  await expect(
    openBackfill(plan, { plugins, config: { ...config, 'pipeline.name': 'other' } }),
  ).rejects.toThrow("'pipeline.name' cannot be set once the plan is made");

  await complete(await openBackfill(plan, { plugins, config }));
  expect(seen[0]).toMatchObject({ 'vault.password': 'hush-3' });
  const stored = space.files('out').map((path) => space.read(`out/${path}`));
  expect(JSON.stringify([plan, stored])).not.toContain('hush');
});
