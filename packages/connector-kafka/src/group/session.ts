import type { GroupMember, Json, Membership, Services } from '@silt/core';
import { sleep } from '@silt/core/engine';
import { Outage } from '../client/errors';
import type { KafkaOptions } from '../options';
import { nameOf, type KafkaSplit, type Position, type TopicPartition } from '../split';
import { assignPartitions } from './assignor';
import type { GroupCoordinator, Setback } from './coordinator';

/** A broker that is away must not keep a process from ending. The session then times out. */
const LONGEST_FAREWELL = 5000;

/** Keeps a process in its consumer group, and tells it which partitions are its own. */
export class GroupSession implements Membership<KafkaSplit> {
  readonly #coordinator: GroupCoordinator;
  readonly #options: KafkaOptions;
  readonly #services: Services;
  readonly #member: GroupMember<KafkaSplit>;
  readonly #leaving = new AbortController();
  readonly #offsets = new Map<string, TopicPartition & { offset: number }>();
  #assigned: readonly TopicPartition[] = [];
  /** No longer assigned, but the process has yet to let go of them. */
  #releasing: readonly TopicPartition[] = [];
  /** If this member leads: the partitions that it last shared out. */
  #sharedOut: string | undefined;
  #mustJoin = true;
  #lastContact = -Infinity;

  constructor(
    coordinator: GroupCoordinator,
    options: KafkaOptions,
    services: Services,
    member: GroupMember<KafkaSplit>,
  ) {
    this.#coordinator = coordinator;
    this.#options = options;
    this.#services = services;
    this.#member = member;
    this.#run().catch((error: unknown) => {
      if (!this.#leaving.signal.aborted) member.fail(error);
    });
  }

  checkpointed({ id, topic, partition }: KafkaSplit, position: Json): void {
    this.#offsets.set(id, { topic, partition, offset: (position as Position).offset });
  }

  async leave(): Promise<void> {
    const coordinator = this.#coordinator;
    const close = (): void => {
      coordinator.hangUp();
      coordinator.cluster.close();
    };
    this.#leaving.abort();
    coordinator.hangUp();
    const cancel = this.#services.clock.schedule(LONGEST_FAREWELL, close);
    await Promise.allSettled([this.#commitOffsets().then(() => coordinator.leave())]);
    cancel();
    close();
  }

  async #run(): Promise<void> {
    const { signal } = this.#leaving;
    while (!signal.aborted) {
      const isStarting = this.#lastContact === -Infinity;
      await this.#coordinator.cluster.retry(
        isStarting ? 'properties.default.api.timeout.ms' : 'scan.retry-timeout',
        () => this.#step(),
      );
      if (!this.#mustJoin)
        await sleep(
          this.#services.clock,
          this.#options['properties.heartbeat.interval.ms'],
          signal,
        );
    }
  }

  async #step(): Promise<void> {
    const { clock } = this.#services;
    this.#leaving.signal.throwIfAborted();
    if (this.#sharedOut !== undefined && this.#sharedOut !== namesOf(this.#member.splits()))
      this.#mustJoin = true;
    try {
      const setback = await (this.#mustJoin ? this.#join() : this.#heartbeat());
      this.#lastContact = clock.now();
      if (setback) this.#mustJoin = true;
      if (setback === 'expelled') this.#loseAll();
    } catch (error) {
      const silence = clock.now() - this.#lastContact;
      if (error instanceof Outage && silence > this.#options['properties.session.timeout.ms'])
        this.#loseAll();
      throw error;
    }
  }

  async #join(): Promise<Setback | undefined> {
    const owned = [...this.#assigned, ...this.#releasing];
    const joined = await this.#coordinator.join(this.#member.splits(), owned);
    if (typeof joined === 'string') return joined;
    const all = this.#member.splits();
    const plan = joined.members && assignPartitions(all, joined.members);
    const share = await this.#coordinator.sync(plan ?? new Map());
    if (typeof share === 'string') return share;

    const revoked = without(owned, share);
    this.#mustJoin = false;
    this.#sharedOut = plan && namesOf(all);
    this.#assigned = share;
    this.#releasing = revoked;
    void this.#member.assign({ splitIds: share.map(nameOf), leads: !!plan }).then(() => {
      if (this.#releasing !== revoked || revoked.length === 0) return;
      this.#releasing = [];
      this.#mustJoin = true;
    });
    return undefined;
  }

  async #heartbeat(): Promise<Setback | undefined> {
    await this.#commitOffsets();
    return this.#coordinator.heartbeat();
  }

  /** They are for those who watch the group's lag. No job goes on from them. */
  async #commitOffsets(): Promise<void> {
    const sent = this.#assigned.flatMap((partition) => this.#offsets.get(nameOf(partition)) ?? []);
    if (sent.length === 0 || !(await this.#coordinator.commit(sent))) return;
    for (const [name, offset] of this.#offsets) {
      if (sent.includes(offset)) this.#offsets.delete(name);
    }
  }

  #loseAll(): void {
    if (this.#assigned.length > 0 && !this.#leaving.signal.aborted) {
      const group = this.#options['properties.group.id'];
      this.#services.logger.warn(
        `This process has lost its place in the group '${group}'. Joining again.`,
      );
    }
    this.#mustJoin = true;
    this.#sharedOut = undefined;
    this.#assigned = this.#releasing = [];
    void this.#member.assign({ splitIds: [], leads: false });
  }
}

function namesOf(partitions: readonly TopicPartition[]): string {
  return partitions.map(nameOf).sort().join();
}

function without(
  all: readonly TopicPartition[],
  some: readonly TopicPartition[],
): TopicPartition[] {
  const names = new Set(some.map(nameOf));
  return all.filter((partition) => !names.has(nameOf(partition)));
}
