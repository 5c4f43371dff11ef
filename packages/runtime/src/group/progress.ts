import type { CheckpointCoordinator } from '@silt/core/engine';
import type { Clock } from '@silt/core';
import type { JobProgress } from '../job';

type SinkTotals = ReturnType<CheckpointCoordinator['totals']>;
type Counts = Record<Exclude<keyof JobProgress, 'partitions' | 'elapsed'>, number>;

const NOTHING: Readonly<Counts> = {
  rowsRead: 0,
  rowsWritten: 0,
  rowsIgnored: 0,
  deadLetters: 0,
  files: 0,
  bytesWritten: 0,
  partitionsCommitted: 0,
  checkpoints: 0,
};

/** Adds up what one process has done, in the lanes that have come and gone and as the leader. */
export class GroupProgress {
  readonly #counts = { ...NOTHING };
  readonly #buckets = new Set<string>();
  readonly #clock: Clock;
  readonly #started: number;
  readonly #listener: ((progress: JobProgress) => void) | undefined;

  constructor(clock: Clock, started: number, listener?: (progress: JobProgress) => void) {
    this.#clock = clock;
    this.#started = started;
    this.#listener = listener;
  }

  /** Returns the function that one run calls with all that it has done so far. */
  follow(totals: SinkTotals): (progress?: JobProgress) => void {
    let [before, bucketsBefore] = [NOTHING, 0];
    return (progress) => {
      const {
        files = 0,
        bytes = 0,
        partitionsCommitted = 0,
        buckets = new Set<string>(),
      } = totals ?? {};
      const now = progress ?? { ...NOTHING, files, bytesWritten: bytes, partitionsCommitted };
      for (const key of Object.keys(NOTHING) as (keyof Counts)[])
        this.#counts[key] += now[key] - before[key];
      if (buckets.size > bucketsBefore) for (const bucket of buckets) this.#buckets.add(bucket);
      [before, bucketsBefore] = [now, buckets.size];
      this.#listener?.(this.snapshot());
    };
  }

  snapshot(): JobProgress {
    return {
      ...this.#counts,
      partitions: this.#buckets.size - Number(this.#buckets.has('')),
      elapsed: this.#clock.now() - this.#started,
    };
  }
}
