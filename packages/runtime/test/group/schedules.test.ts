import { SCALE } from '../../../core/test/support/random';
import { World, type Message } from './world';

const HOURS = 5;
const BLOCKS = 4;
const SEEDS_PER_BLOCK = 10 * SCALE;

/** Three messages for each hour, now and then a late or a bad one, and one that ends the last hour. */
function planOf(world: World, partition: number, firstHour: number) {
  const plan: (Message & { late?: boolean })[] = [];
  const add = (h: number, more = {}) =>
    plan.push({ id: 1000 * partition + plan.length, h, ...more });
  for (let h = firstHour; h < HOURS; h++) {
    for (let row = 0; row < 3; row++) add(h);
    if (h > 0 && world.random.below(4) === 0) add(world.random.below(h), { late: true });
    if (world.random.below(4) === 0) add(h, { bad: true });
  }
  add(HOURS);
  return plan;
}

function disturb(world: World) {
  const { random } = world;
  const alive = world.processes.filter(({ dead, outcome }) => !dead && !outcome);
  const victim = alive.length > 0 && random.pick(alive);
  const dice = random.below(16);
  if (!victim || (dice < 3 && alive.length < 4)) {
    // A process may stand still in its very first calls, such as those that convert the job.
    world.start().fuse = random.below(3) === 0 ? 1 + random.below(200) : Infinity;
  } else if (dice < 5) victim.balksAtPublishing = true;
  else if (dice < 7) victim.fuse = 1 + random.below(120);
  else if (dice < 11) victim.resume();
  else if (dice === 11 && victim.paused) victim.kill();
  else if (dice === 12) victim.stop();
  else if (dice === 13)
    victim.delusion = { splitIds: [`${random.below(3)}`], leads: !random.below(2) };
  else victim.delusion = undefined;
}

async function runSchedule(seed: number) {
  const compaction = { 'auto-compaction': true, 'compaction.every-n-checkpoints': 2 };
  const world = new World(3, seed % 3 === 0 ? compaction : {}, {}, seed);
  const plans = [0, 1, 2].map((partition) => planOf(world, partition, 0));
  // The fourth partition comes later, and the first keeps its hour from passing until it is found.
  plans.push(planOf(world, 3, HOURS - 1));
  const produce = (partition: number, spare: number) => {
    const log = world.topic[partition];
    if (log.length < plans[partition].length - spare) log.push(plans[partition][log.length]);
  };
  world.stalls = 150;
  const alone = seed % 2 === 0 ? world.start({ alone: true }) : undefined;
  for (let tick = 0; tick < 50; tick++) {
    if (tick === 30) world.topic.push([]);
    for (const partition of world.topic.keys())
      if (world.random.below(4) <= partition) produce(partition, partition === 0 ? 1 : 0);
    if (!alone || tick > 8) disturb(world);
    await world.tick();
  }

  world.stalls = Infinity;
  for (const process of world.processes) {
    process.resume();
    process.delusion = undefined;
  }
  world.start();
  await world.until(() => world.offsets.has('3'));
  plans.forEach((plan, partition) => plan.forEach(() => produce(partition, 0)));
  const all = plans.flat();
  const idsOf = (test) => all.filter(test).map(({ id }) => id);
  const hours = Array.from({ length: HOURS }, (_, h) => h);
  const isWhole = (hour: number) =>
    (world.commits.findLast(({ h }) => h === hour)?.ids.length ?? 0) >=
    idsOf(({ h, bad }) => h === hour && !bad).length;
  await world.until(() => hours.every(isWhole));
  await world.stopAll();

  const failures = world.processes.filter((one) => one !== alone && one.outcome?.error);
  expect(failures.map(({ outcome }) => outcome?.error)).toEqual([]);
  expect(world.ids()).toEqual(idsOf(({ bad }) => !bad));
  expect(world.ids('/lake/dead')).toEqual(idsOf(({ bad }) => bad));
  for (const { h: hour, ids } of world.commits) {
    const missing = idsOf(
      ({ id, h, bad, late }) => h === hour && !bad && !late && !ids.includes(id),
    );
    expect({ hour, missing }).toEqual({ hour, missing: [] });
  }
  return world.processes.flatMap(({ warnings }) => warnings).filter((w) => /taken .* over/.test(w));
}

test.each(Array.from({ length: BLOCKS }, (_, block) => block * SEEDS_PER_BLOCK))(
  'through joins, kills, pauses and wrong shares, each row lands once and no commit is early (seeds from %i)',
  async (first) => {
    let fences = 0;
    for (let seed = first; seed < first + SEEDS_PER_BLOCK; seed++) {
      const fenced = await runSchedule(seed).catch((error) => {
        throw new Error(`Seed ${seed}: ${error.message}`, { cause: error });
      });
      fences += fenced.length;
    }
    expect(fences).toBeGreaterThan(SEEDS_PER_BLOCK);
  },
  120_000 * SCALE,
);
