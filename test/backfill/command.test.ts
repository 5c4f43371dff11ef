import {
  COPY,
  SiltProcess,
  Workspace,
  attempt,
  idLines,
  landedIds,
  parseLines,
  range,
  silt,
  table,
} from '../support/silt';

const workspace = (script = table('in', 'id INT') + table('out', 'id INT') + COPY) =>
  new Workspace({ 'job.sql': script, 'in/a.json': idLines(10), 'in/b.json': idLines(10, 10) });

function start(space: Workspace, args: string[], env = {}, input = '') {
  const process = new SiltProcess(space, args, { env });
  process.child.stdin.end(input);
  return process.ended;
}

test('tasks in another directory take their index from Kubernetes, and the store has their records', async () => {
  const [space, elsewhere] = [workspace(), new Workspace()];
  const { stderr } = await silt(space, 'plan', 'job.sql', '--tasks', '2');
  const [, plan] = /^Planned 2 splits for 2 tasks. A copy is at (.*)\n$/.exec(stderr);
  await start(elsewhere, ['task', plan], { JOB_COMPLETION_INDEX: '1' });
  expect(await attempt(elsewhere, 'commit', plan)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no commit record for task 0.'),
  });
  await start(elsewhere, ['task', plan], { JOB_COMPLETION_INDEX: '0' });

  expect((await silt(elsewhere, 'commit', plan)).stderr).toBe('Committed 20 rows to 2 files.\n');
  expect((await silt(elsewhere, 'commit', plan)).stderr).toMatch(/^An earlier commit/);
  expect((await silt(space, 'run', 'job.sql')).stderr).toMatch(/Skipped 2 input files/);
  expect([landedIds(space), space.unfinished('out'), elsewhere.files()]).toEqual([
    range(20),
    [],
    [],
  ]);
});

test("plans and records go through pipes, and tasks keep the planner's time zone", async () => {
  const space = workspace(
    table('in', 'id INT') +
      table('out', 'id INT, wall STRING') +
      'INSERT INTO `out` SELECT id, CAST(TO_TIMESTAMP_LTZ(id * 0, 0) AS STRING) FROM `in`',
  );
  const plan = (await start(space, ['plan', 'job.sql', '--tasks', '1'], { TZ: 'Asia/Tokyo' }))
    .stdout;
  space.write('plan.json', plan);
  const task = await start(
    space,
    ['task', '-', '--index', '0', '--threads', '1'],
    { TZ: 'UTC' },
    plan,
  );
  await start(space, ['commit', 'plan.json', '--records', '-'], {}, task.stdout);
  const [row] = parseLines(space.read(`out/${space.visible('out')[0]}`));
  expect(row.wall).toMatch(/^1970-01-01 09:00:00/);
});

test('secrets come from the environment and are never printed, and a plan can be abandoned', async () => {
  const space = workspace();
  const env = { SILT_SECRETS: '{"s3.secret-key": "hush"}' };
  const plan = await start(space, ['plan', 'job.sql', '--tasks', '1'], env);
  space.write('plan.json', plan.stdout);
  const task = ['task', 'plan.json', '--index', '0'];
  const outcomes = [
    await start(space, task),
    await start(space, task, { SILT_SECRETS: 'hush' }),
    await start(space, ['task', 'plan.json'], { ...env, JOB_COMPLETION_INDEX: '' }),
    await start(space, task, env),
  ];
  expect(outcomes).toMatchObject([
    { code: 2, stderr: expect.stringContaining("needs 's3.secret-key'") },
    { code: 2, stderr: expect.stringContaining('SILT_SECRETS is not a JSON object') },
    { code: 2, stderr: expect.stringContaining('the task has no index') },
    { code: 0 },
  ]);
  expect(JSON.stringify([plan, outcomes])).not.toContain('hush');

  expect(space.unfinished('out')).toHaveLength(1);
  await start(space, ['abandon', 'plan.json'], env);
  expect([space.unfinished('out'), space.visible('out')]).toEqual([[], []]);
});
