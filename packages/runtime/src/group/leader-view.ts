import { Limiter, type GroupCheckpoints, type LatestCheckpoint } from '@silt/core/engine';
import { SplitTracker, type SplitRecord } from '../split-tracker';
import { guidanceOf } from './messages';

/** The leader's checkpoint as this process last read it, once for all its lanes. */
export class LeaderView {
  latest: LatestCheckpoint;
  /** By id, where each lane begins. */
  seeds: ReadonlyMap<string, SplitRecord>;
  readonly #checkpoints: GroupCheckpoints;
  readonly #turns = new Limiter(1);

  constructor(checkpoints: GroupCheckpoints, latest: LatestCheckpoint) {
    this.#checkpoints = checkpoints;
    this.latest = latest;
    this.seeds = seedsIn(latest);
  }

  refresh(): Promise<void> {
    return this.#turns.run(async () => {
      this.latest = await this.#checkpoints.readLeader();
      this.seeds = seedsIn(this.latest);
    });
  }
}

/** Until a leader has spoken, the splits may be those of a process that runs the job alone. */
function seedsIn(leader: LatestCheckpoint): Map<string, SplitRecord> {
  const records = guidanceOf(leader) ? new SplitTracker(leader.state('split')).restored : [];
  return new Map(records.map((record) => [record.split.id, record]));
}
