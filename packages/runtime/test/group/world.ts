// Real members on a disk in memory, with a made-up topic, group and clock.
import { setImmediate } from 'node:timers/promises';
import {
  SiltError,
  batchFromRows,
  batchToRows,
  createEnvironment,
  defineFormat,
  defineTable,
  parseSchema,
} from '@silt/core';
import { LocalFileSystem, sleep } from '@silt/core/engine';
import { Random } from '../../../testkit/src/crash/random';
import { SimulatedDisk } from '../../../testkit/src/crash/simulated-disk';
import { runJob } from '../../src';

export const HOUR = 3_600_000;
/** Milliseconds of a tick. A checkpoint comes every second tick. */
const TICK = 500;
const SESSION_TICKS = 4;
const COLUMNS = { id: 'INT', h: 'INT' } as const;
const SCHEMA = parseSchema(COLUMNS);

export interface Message {
  id: number;
  /** Its partition of the table. The watermark is the start of the highest hour so far. */
  h: number;
  bad?: boolean;
}

const lines = defineFormat({
  identifier: 'lines',
  createWriter: () => ({
    suffix: '.lines',
    encoder: {
      encode: (batch, out) => batchToRows(batch).forEach(({ id }) => out.writeText(`${id}\n`)),
    },
  }),
});

/** Given as values, so that no process need search for any. */
const builtIn = (async () => {
  const env = createEnvironment();
  const all = env.listPlugins().filter(({ origin }) => origin === 'built in');
  return Promise.all(all.map(({ kind, identifier }) => env.plugin(kind, identifier)));
})();

export class World {
  now = 0;
  readonly random: Random;
  readonly disk = new SimulatedDisk();
  readonly topic: Message[][];
  readonly processes: Process[] = [];
  /** Each run of the policy, with the ids that a reader saw in its partition at that moment. */
  readonly commits: { h: number; ids: number[] }[] = [];
  /** Splits that the enumerator no longer wants read. */
  readonly withdrawn: string[] = [];
  readonly offsets = new Map<string, unknown>();
  /** How often a system call is held up until the next tick: one in so many. */
  stalls = Infinity;

  constructor(
    partitions: number,
    readonly options: Record<string, unknown> = {},
    readonly config: Record<string, string> = {},
    seed = 1,
  ) {
    this.topic = Array.from({ length: partitions }, () => []);
    this.random = new Random(seed);
  }

  start(changes: { alone?: boolean; fresh?: boolean; bounded?: boolean; limit?: number } = {}) {
    const process = new Process(this, changes);
    this.processes.push(process);
    return process;
  }

  /** Those that the group takes for alive. The first leads. */
  get members() {
    return this.processes.filter((one) => one.joined && one.silentTicks < SESSION_TICKS);
  }

  async tick(count = 1) {
    for (let tick = 0; tick < count; tick++) {
      this.now += TICK;
      for (const process of this.processes) process.tick();
      for (let turn = 0; turn < 3; turn++) await setImmediate();
    }
  }

  async until(condition: () => unknown) {
    for (let tick = 0; !condition(); tick++) {
      if (tick === 300) throw new Error(`Never came true: ${condition}`);
      await this.tick();
    }
  }

  async stopAll() {
    const alive = this.processes.filter((process) => !process.dead);
    for (const process of alive) process.stop();
    await this.until(() => alive.every((process) => process.outcome));
  }

  /** What a reader finds in and below a directory. */
  ids(below = '/lake/table') {
    const ids: number[] = [];
    this.disk.walk((directory, name, content) => {
      if (!`${directory}/`.startsWith(`${below}/`) || /^[._]/.test(name)) return;
      const rows = content.toString().split('\n').slice(0, -1);
      ids.push(...rows.map((row) => Number(row[0] === '{' ? JSON.parse(row).record : row)));
    });
    return ids.sort((a, b) => a - b);
  }

  get committedHours() {
    return this.commits.map(({ h }) => h).sort();
  }
}

export class Process {
  joined = false;
  dead = false;
  paused = false;
  silentTicks = 0;
  /** It pauses at the system call that counts this down to 0. */
  fuse = Infinity;
  /** It pauses when it is about to publish a file. */
  balksAtPublishing = false;
  /** While set, it takes this for its share, whatever the group says. */
  delusion: { splitIds: string[]; leads: boolean } | undefined;
  outcome: { summary?; error? } | undefined;
  readonly warnings: string[] = [];
  readonly #world: World;
  readonly #stopping = new AbortController();
  readonly #timers = new Set<{ at: number; callback: () => void }>();
  table;

  readonly #clock = {
    now: () => this.#world.now,
    schedule: (delay: number, callback: () => void) => {
      const timer = { at: this.#world.now + delay, callback };
      this.#timers.add(timer);
      return () => void this.#timers.delete(timer);
    },
  };

  constructor(world: World, changes) {
    this.#world = world;
    this.#run(changes).then(
      (summary) => (this.outcome = { summary }),
      (error) => (this.outcome = { error }),
    );
  }

  tick() {
    this.silentTicks = this.paused ? this.silentTicks + 1 : 0;
    if (this.paused) return;
    for (const timer of [...this.#timers])
      if (timer.at <= this.#world.now && this.#timers.delete(timer)) timer.callback();
  }

  kill() {
    this.dead = this.paused = true;
  }

  resume() {
    this.fuse = Infinity;
    this.balksAtPublishing = false;
    this.paused = this.dead;
  }

  stop() {
    this.#stopping.abort();
  }

  async #gate<T>(call: () => T) {
    const { stalls, random } = this.#world;
    if (--this.fuse === 0) this.paused = true;
    if (stalls < Infinity && random.below(stalls) === 0) await sleep(this.#clock, 1);
    while (this.paused) await sleep(this.#clock, 1);
    return call();
  }

  async #run({ alone, fresh, bounded = false, limit }) {
    const world = this.#world;
    const disk = world.disk.through((call) => this.#gate(call));
    const { rename } = disk;
    disk.rename = (from, to) => {
      this.paused ||= this.balksAtPublishing;
      return rename(from, to);
    };
    const store = {
      kind: 'file-system',
      identifier: 'file',
      create: () => new LocalFileSystem(disk),
    };
    const setting = {
      plugins: [store, ...(await builtIn)] as never,
      clock: this.#clock,
      logger: { info() {}, warn: (message: string) => this.warnings.push(message) },
      config: { 'execution.checkpointing.interval': `${2 * TICK} ms`, ...world.config },
    };
    this.table = defineTable({
      ...setting,
      ...{ path: '/lake/table', format: lines, columns: COLUMNS, partitionBy: ['h'] },
      options: {
        'sink.partition-commit.trigger': 'partition-time',
        'sink.partition-commit.delay': '59 min',
        ...world.options,
      },
    });
    const commit = async ({ partitionValues: [h], partitionPath }) =>
      void world.commits.push({ h: Number(h), ids: world.ids(partitionPath) });
    const job = {
      identity: 'copy',
      limit,
      source: {
        ...{ schema: SCHEMA, location: 'topic', bounded, replayable: true },
        deadLetterPath: '/lake/dead',
        createEnumerator: ({ state }) => this.#enumerator(state),
        read: (split, context) => this.#read(split, context),
        joinGroup: alone ? undefined : (member) => this.#join(member),
      },
      transform: (batch) => ({
        batch,
        watermark: HOUR * Math.max(...batchToRows(batch).map(({ h }) => Number(h))),
      }),
      sink: await this.table.sink({
        timeExtractor: { extract: (_, [h]) => new Date(HOUR * Number(h)) },
        commitPolicies: [{ commit }],
      }),
    };
    return runJob(job, createEnvironment(setting), { signal: this.#stopping.signal, fresh });
  }

  #enumerator(state) {
    const discover = async () => {
      const found = [...this.#world.topic.keys()].filter((index) => !state.get(`${index}`));
      for (const index of found) state.set(`${index}`, true);
      return {
        withdrawn: this.#world.withdrawn,
        splits: found.map((index) => ({ id: `${index}`, endless: true, reportsCaughtUp: true })),
      };
    };
    return { interval: 4 * TICK, discover };
  }

  async *#read({ id }, { position = 0, signal, reject }) {
    const log = this.#world.topic[id];
    for (; !signal.aborted; await sleep(this.#clock, TICK, signal)) {
      const messages = log.slice(position, position + 3);
      position += messages.length;
      for (const message of messages.filter(({ bad }) => bad))
        reject({ error: new SiltError('BAD_VALUE', 'bad'), text: `${message.id}` });
      const rows = messages.flatMap(({ id, h, bad }) => (bad ? [] : [{ id, h }]));
      yield { batch: batchFromRows(SCHEMA, rows), position, caughtUp: position === log.length };
    }
  }

  /** Cruder than Kafka's: a split is given to the next member while the last still has it. */
  #join(member) {
    const world = this.#world;
    let cancel;
    const heartbeat = () => {
      const { members } = world;
      const place = members.indexOf(this);
      const ids = member.splits().map(({ id }) => id);
      const splitIds = ids.filter((id) => Number(id) % members.length === place);
      void member.assign(this.delusion ?? { splitIds, leads: place === 0 });
      cancel = this.#clock.schedule(TICK, heartbeat);
    };
    this.joined = true;
    heartbeat();
    return {
      checkpointed: ({ id }, position) => void world.offsets.set(id, position),
      leave: async () => {
        this.joined = false;
        cancel();
      },
    };
  }
}
