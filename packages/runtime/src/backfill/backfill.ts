import type { TaskOptions } from './attempt';
import type { BackfillPlan, CommitRecord, RowCounts } from './documents';

/** A planned job. Any process may call any method at any time, again, and beside other processes. */
export interface Backfill {
  readonly plan: BackfillPlan;
  /**
   * Runs one attempt of a task, which writes only unfinished files. Its record is also left in the
   * store. Once a commit has chosen, it returns the record of the attempt that was chosen.
   */
  runTask(index: number, options?: TaskOptions): Promise<CommitRecord>;
  /**
   * Takes one attempt per task, from these records (parsed or as JSON text) or else from those in
   * the store, publishes them, runs the policies and removes the files of all others. The first
   * choice holds: a later commit only completes it. Of two that overlap, one may fail with `FENCED`.
   */
  commit(records?: readonly (CommitRecord | string)[]): Promise<CommitSummary>;
  /** Removes the files of all attempts, and sees to it that the plan is never committed. */
  abandon(): Promise<void>;
}

/** The rows and partitions are those of the chosen attempts. */
export interface CommitSummary extends RowCounts {
  readonly partitions: number;
  /** The files that this call has published. */
  readonly files: number;
  /** An earlier commit had made the choice. */
  readonly repeated: boolean;
}
