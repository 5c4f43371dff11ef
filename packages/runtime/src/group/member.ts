import type { GroupMember, GroupShare, Json, Membership, SourceSplit } from '@silt/core';
import { repeat } from '@silt/core/engine';
import type { GroupContext } from './context';
import { Duty } from './duty';
import { runLane } from './lane';
import { runLeader } from './leader';

type Parts = Omit<GroupContext, 'laneCount' | 'checkpointed'>;

/** One process of a group: it runs the lanes that it is given, and leads if it is told to. */
export class Member implements GroupMember<SourceSplit> {
  readonly jobId: string;
  readonly #context: GroupContext;
  readonly #lanes = new Map<string, Duty>();
  readonly #lead: Duty;
  readonly #ending = new AbortController();
  #membership: Membership<SourceSplit> | undefined;
  #laneCount = 0;
  #failure: { error: unknown } | undefined;

  constructor(parts: Parts) {
    this.jobId = parts.checkpoints.jobId;
    this.#context = {
      ...parts,
      laneCount: () => this.#laneCount,
      checkpointed: (split: SourceSplit, position: Json) =>
        this.#membership?.checkpointed?.(split, position),
    };
    this.#lead = this.#duty('the lead', (signal) => runLeader(this.#context, signal));
  }

  /** Stays in the group until the signal stops it or something fails. */
  async run(signal?: AbortSignal): Promise<void> {
    const { job, env, view } = this.#context;
    const ending = signal ? AbortSignal.any([signal, this.#ending.signal]) : this.#ending.signal;
    this.#membership = job.source.joinGroup?.(this);
    const interval = env.settings['execution.checkpointing.interval'];
    const fail = (error: unknown): void => this.fail(error);
    const stopWatching = repeat(env.clock, interval, () => view.refresh(), fail);
    if (!ending.aborted) await new Promise((resolve) => ending.addEventListener('abort', resolve));

    this.#ending.abort();
    stopWatching();
    // The leader's last round then sees what these lanes have last published.
    await Promise.all([...this.#lanes.values()].map((lane) => lane.release()));
    await this.#lead.release();
    await this.#membership?.leave();
    if (this.#failure) throw this.#failure.error;
  }

  splits(): SourceSplit[] {
    return [...this.#context.view.seeds.values()].map(({ split }) => split);
  }

  async assign({ splitIds, leads }: GroupShare): Promise<void> {
    const kept = new Set(splitIds);
    if (!this.#ending.signal.aborted) {
      for (const id of kept) this.#lane(id).take();
      if (leads) this.#lead.take();
    }
    const others = [...this.#lanes].flatMap(([id, lane]) => (kept.has(id) ? [] : [lane]));
    await Promise.all([...others, ...(leads ? [] : [this.#lead])].map((duty) => duty.release()));
  }

  fail(error: unknown): void {
    this.#failure ??= { error };
    this.#ending.abort();
  }

  #lane(id: string): Duty {
    const lane = this.#lanes.get(id) ?? this.#duty(id, (signal) => this.#runLane(id, signal));
    this.#lanes.set(id, lane);
    return lane;
  }

  async #runLane(id: string, signal: AbortSignal): Promise<void> {
    this.#laneCount++;
    await runLane(this.#context, id, signal).finally(() => this.#laneCount--);
  }

  #duty(name: string, work: (signal: AbortSignal) => Promise<void>): Duty {
    return new Duty(name, work, this.#context.env.services, (error) => this.fail(error));
  }
}
