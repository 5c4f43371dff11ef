import { setImmediate } from 'node:timers/promises';
import { ManualClock } from '@silt/testkit';
import fc from 'fast-check';
import { Outage } from '../src/client/errors';
import { assignPartitions } from '../src/group/assignor';
import { GroupSession } from '../src/group/session';
import { nameOf } from '../src/split';
import { setUp } from './support';

const SCALE = Number(process.env.SILT_TEST_SCALE ?? 1);
const partitionsOf = (...numbers: number[]) =>
  numbers.map((partition) => ({ topic: 't', partition }));

test('a table that only names a group joins none', async () => {
  expect((await setUp({ 'properties.group.id': 'g' }).source()).joinGroup).toBeUndefined();
});

test('two rounds spread the partitions evenly, move the fewest, and give none to two members', () => {
  const cases = fc.tuple(fc.integer({ min: 1, max: 5 }), fc.array(fc.nat(6), { maxLength: 20 }));
  const check = ([size, owners]: [number, number[]]) => {
    const all = partitionsOf(...owners.keys());
    const ids = Array.from({ length: size }, (_, member) => member);
    const before = ids.map((id) => all.filter(({ partition }) => owners[partition] === id));
    const first = assignPartitions(all, new Map(before.map((own, id) => [`${id}`, own])));
    for (const [id, own] of first) {
      const taken = own.filter(
        ({ partition }) => owners[partition] < size && owners[partition] !== +id,
      );
      expect(taken).toEqual([]);
    }
    const second = assignPartitions(all, first);
    const after = ids.map((id) => second.get(`${id}`)!);
    expect(after.flat().map(nameOf).sort()).toEqual(all.map(nameOf).sort());
    const sizes = after.map((own) => own.length);
    expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);

    const least = Math.floor(all.length / size);
    const canStay =
      before.reduce((sum, own) => sum + Math.min(least, own.length), 0) +
      Math.min(all.length % size, before.filter((own) => own.length > least).length);
    expect(after.flatMap((own, id) => own.filter((one) => before[id].includes(one)))).toHaveLength(
      canStay,
    );
  };
  fc.assert(fc.property(cases, check), { seed: 1, numRuns: 100 * SCALE });
});

/** A session against a coordinator whose answers the test sets. */
async function startSession({ leads = false } = {}) {
  const clock = new ManualClock();
  const world = {
    splits: partitionsOf(0, 1),
    share: partitionsOf(0, 1),
    answer: (): unknown => undefined,
    letGo: Promise.resolve(),
    /** What the member owned at each join. */
    joins: [] as string[][],
    shares: [] as unknown[],
    async beat(millis = 1000) {
      await clock.advance(millis, { repeating: false });
      await setImmediate();
    },
  };
  const coordinator = {
    cluster: { retry: (_limit, attempt) => attempt().catch(() => {}) },
    async join(_all, owned) {
      world.joins.push(owned.map(nameOf));
      world.answer = () => undefined;
      return leads ? { members: new Map([['me', owned]]) } : {};
    },
    sync: async (plan) => plan.get('me') ?? world.share,
    heartbeat: async () => world.answer(),
  };
  const member = {
    splits: () => world.splits,
    assign: (share) => (world.shares.push(share), world.letGo),
    fail: (error) => world.shares.push(error),
  };
  const options = {
    'properties.heartbeat.interval.ms': 1000,
    'properties.session.timeout.ms': 5000,
  };
  new GroupSession(coordinator, options, { clock, logger: { warn() {} } }, member);
  await setImmediate();
  return world;
}

test('a member gives a partition up only once it has let go of it, and heartbeats meanwhile', async () => {
  const world = await startSession();
  let letGo;
  world.letGo = new Promise((resolve) => (letGo = resolve));
  world.share = partitionsOf(0);
  world.answer = () => 'rebalancing';
  await world.beat();
  world.answer = jest.fn();
  await world.beat();
  expect(world.answer).toHaveBeenCalledTimes(1);
  expect(world.joins).toEqual([[], ['t-0', 't-1']]);

  letGo();
  await setImmediate();
  await world.beat();
  expect(world.joins.at(-1)).toEqual(['t-0']);
});

test('a member that has been expelled drops all, and joins again with nothing', async () => {
  const world = await startSession();
  world.answer = () => 'expelled';
  await world.beat();
  expect(world.shares[1]).toEqual({ splitIds: [], leads: false });
  expect(world.joins).toEqual([[], []]);
});

test('a member that cannot reach Kafka keeps its partitions for one session, and no longer', async () => {
  const world = await startSession();
  world.answer = () => {
    throw new Outage('away');
  };
  await world.beat(4000);
  expect(world.shares).toHaveLength(1);
  await world.beat(2000);
  expect(world.shares[1]).toEqual({ splitIds: [], leads: false });
});

test('the leader shares a new partition out', async () => {
  const world = await startSession({ leads: true });
  await world.beat();
  world.splits = partitionsOf(0, 1, 2);
  await world.beat();
  expect(world.shares).toEqual([
    { splitIds: ['t-0', 't-1'], leads: true },
    { splitIds: ['t-0', 't-1', 't-2'], leads: true },
  ]);
});
