import { HOUR, World } from './world';

const IDLE = { 'table.exec.source.idle-timeout': '2 s' };
/** Far more ticks than news takes to go from a lane to the leader and back. */
const A_WHILE = 30;

/** Appends a message for each hour. Ids count up through the whole topic. */
function produce(world: World, partition: number, ...hours: number[]) {
  for (const h of hours) world.topic[partition].push({ id: world.topic.flat().length, h });
}

async function groupOf(world: World, size: number) {
  const members = Array.from({ length: size }, () => world.start());
  await world.until(() => world.offsets.size === world.topic.length);
  return members;
}

test('a partition is committed once, when the last lane has passed it', async () => {
  const world = new World(3);
  const members = await groupOf(world, 2);
  produce(world, 0, 0, 1, 2);
  produce(world, 1, 0, 1);
  await world.tick(A_WHILE);
  expect(world.commits).toEqual([]);

  produce(world, 2, 0, 2);
  await world.tick(A_WHILE);
  expect(world.commits).toEqual([{ h: 0, ids: [0, 3, 5] }]);
  expect([...world.offsets].sort()).toEqual([
    ['0', 3],
    ['1', 2],
    ['2', 2],
  ]);

  await world.stopAll();
  expect(members.map(({ outcome }) => outcome?.summary)).toMatchObject([
    { rowsWritten: 5, files: 5, partitions: 3, partitionsCommitted: 1, resumed: false },
    { rowsWritten: 2, files: 2, partitions: 2, partitionsCommitted: 0, outcome: 'stopped' },
  ]);
});

test('a lane that has passed a partition holds it back until its file is published', async () => {
  const world = new World(2);
  const [first, second] = await groupOf(world, 2);
  produce(world, 0, 0, 1);
  await world.tick(A_WHILE);
  first.delusion = { splitIds: ['0'], leads: true };
  second.balksAtPublishing = true;
  produce(world, 1, 0, 1);
  await world.tick(A_WHILE);
  expect([second.paused, world.commits]).toEqual([true, []]);

  second.resume();
  await world.tick(A_WHILE);
  expect(world.commits).toEqual([{ h: 0, ids: [0, 2] }]);
});

test('a late row has its partition committed again, and a stream of them holds nothing back', async () => {
  const world = new World(2);
  await groupOf(world, 2);
  produce(world, 0, 0, 5);
  await world.tick(A_WHILE);
  produce(world, 1, 0, 1);
  for (let tick = 0; tick < A_WHILE; tick++) {
    produce(world, 0, 0);
    await world.tick();
  }
  expect(world.commits[0].ids).toEqual(expect.arrayContaining([0, 2]));
  await world.tick(A_WHILE);
  expect(world.commits.at(-1)?.ids).toHaveLength(2 + A_WHILE);
});

test('an idle lane publishes its open file, and stops holding the others back', async () => {
  const world = new World(3, {}, IDLE);
  await groupOf(world, 2);
  produce(world, 0, 0, 2);
  produce(world, 1, 0);
  await world.tick(A_WHILE);
  expect(world.commits).toEqual([{ h: 0, ids: [0, 2] }]);
});

test('a lane that was idle holds the others back once nobody reads it', async () => {
  const world = new World(2, {}, IDLE);
  const [first, second] = await groupOf(world, 2);
  await world.tick(A_WHILE);
  first.delusion = { splitIds: ['0'], leads: true };
  second.kill();
  produce(world, 0, 0, 2);
  produce(world, 1, 0);
  await world.tick(A_WHILE);
  expect(world.commits).toEqual([]);

  first.delusion = undefined;
  await world.tick(A_WHILE);
  expect(world.commits).toEqual([{ h: 0, ids: [0, 2] }]);
});

test("the sink's idle time-out commits everything, but only when all lanes are quiet", async () => {
  const world = new World(2, { 'sink.partition-commit.idle-timeout': '3 s' });
  await groupOf(world, 2);
  await world.tick(A_WHILE);
  produce(world, 0, 0);
  for (let tick = 0; tick < A_WHILE; tick++) {
    produce(world, 1, 0);
    await world.tick();
  }
  expect(world.commits).toEqual([]);
  await world.tick(A_WHILE);
  expect(world.commits).toEqual([{ h: 0, ids: world.topic.flat().map(({ id }) => id) }]);
});

test('by process time, a partition waits for each lane that had rows of it within the delay', async () => {
  const world = new World(3, {
    'sink.partition-commit.trigger': 'process-time',
    'sink.partition-commit.delay': '20 s',
  });
  await groupOf(world, 2);
  const start = world.now;
  produce(world, 0, 7);
  await world.tick(20);
  produce(world, 1, 7);
  await world.until(() => world.commits.length > 0);
  expect(world.commits).toEqual([{ h: 7, ids: [0, 1] }]);
  expect(Math.floor((world.now - start) / 10_000)).toBe(3);
});

test('a member that wakes and takes a lane wrongly is fenced, and the owner gets it back', async () => {
  const world = new World(1);
  const [owner, zombie] = await groupOf(world, 2);
  zombie.delusion = { splitIds: ['0'], leads: true };
  produce(world, 0, 0);
  await world.tick(3);
  zombie.kill();
  produce(world, 0, 0, 1);
  await world.tick(A_WHILE);
  expect(world.commits).toEqual([{ h: 0, ids: [0, 1] }]);
  expect(owner.warnings.join()).toMatch(/taken 0 over/);
  expect(owner.outcome).toBeUndefined();
});

test('a job that ran alone goes on as a group, with its open files and waiting partitions', async () => {
  const world = new World(2);
  const alone = world.start({ alone: true });
  produce(world, 0, 0, 1, 2);
  produce(world, 1, 0);
  await world.tick(A_WHILE);
  expect(world.ids()).toEqual([]);

  await groupOf(world, 3);
  expect(world.ids()).toEqual([0, 1, 2, 3]);
  expect(world.commits).toEqual([]);
  // The first lane gets no row, so its watermark must have come from the job.
  produce(world, 1, 2);
  await world.tick(A_WHILE);
  expect(world.commits).toEqual([
    { h: 0, ids: [0, 3] },
    { h: 1, ids: [1] },
  ]);
  expect(alone.outcome?.error).toMatchObject({ code: 'FENCED' });
  await world.stopAll();
  expect(world.ids()).toEqual([0, 1, 2, 3, 4]);
});

test('what the lane of a withdrawn split had checkpointed is published and committed', async () => {
  const world = new World(2);
  const [member] = await groupOf(world, 1);
  produce(world, 0, 1, 2);
  produce(world, 1, 0);
  await world.tick(A_WHILE);
  member.kill();
  world.withdrawn.push('1');
  await world.tick(A_WHILE);
  world.start();
  await world.tick(A_WHILE);
  expect(world.commits).toHaveLength(2);
  expect(world.commits).toContainEqual({ h: 0, ids: [2] });
});

test.each([
  [{ alone: true }, /cannot run alone again/],
  [{ alone: true, fresh: true }, /cannot run alone again/],
  [{ fresh: true }, /another 'pipeline.name'/],
  [{ bounded: true }, /only jobs that have no end/],
  [{ limit: 5 }, /only jobs that have no end/],
])('%j is refused, and does not disturb the group', async (changes, message) => {
  const world = new World(1);
  const [member] = await groupOf(world, 1);
  const refused = world.start(changes);
  await world.until(() => refused.outcome);
  expect(refused.outcome?.error.message).toMatch(message);
  produce(world, 0, 0, 1);
  await world.until(() => world.commits.length > 0);
  expect(member.warnings).toEqual([]);
});

test('the status shows each lane, and the files and partitions of all', async () => {
  const world = new World(2);
  const [member] = await groupOf(world, 1);
  produce(world, 0, 0, 3);
  produce(world, 1, 0, 1);
  await world.tick(A_WHILE);
  const [status, ...others] = await member.table.status();
  expect(others).toEqual([]);
  expect(status).toMatchObject({
    watermark: HOUR,
    files: { finished: 2, inProgress: 2 },
    lanes: [
      { title: '0', watermark: 3 * HOUR },
      { title: '1', watermark: HOUR },
    ],
  });
  expect(status.partitions.map(({ partition }) => partition).sort()).toEqual(['h=1', 'h=3']);
});

test('a group with nothing to read writes nothing, and keeps no handovers', async () => {
  const world = new World(3, { 'sink.partition-commit.idle-timeout': '3 s' }, IDLE);
  await groupOf(world, 2);
  produce(world, 0, 0, 1, 2);
  await world.tick(2 * A_WHILE);
  expect(world.committedHours).toEqual([0, 1, 2]);
  const { version } = world.disk;
  await world.tick(A_WHILE);
  expect(world.disk.version).toBe(version);
  let saved = '';
  world.disk.walk((_directory, _name, content) => (saved += content));
  expect(saved).toContain('group:report');
  expect(saved).not.toContain('handover:');
});
