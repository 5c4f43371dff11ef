// What the steps of a backfill hand to each other. docs/backfills.md describes the formats.
import type { Json, SourceSplit } from '@silt/core';
import type { BySink, WriterReport } from '@silt/core/engine';

/** What every document starts with. */
export interface Seal<Kind extends string> {
  readonly silt: Kind;
  readonly version: number;
  /** Of the other fields, whatever their order. */
  readonly sha256: string;
}

/** A bounded job, cut into tasks. It is plain JSON. */
export interface BackfillPlan extends Seal<'plan'> {
  /** Random. It also marks the unfinished files of the plan's tasks. */
  readonly id: string;
  /** Where its copy is kept, beside the job's checkpoints. */
  readonly location: string;
  /** What the planner needs to build the job again. */
  readonly job: Json;
  /** A digest of what the job had read when it was planned, or null if it starts anew. */
  readonly basis: string | null;
  /** What the source remembers of this input once it is committed. A key alone is deleted. */
  readonly changes: readonly (readonly [key: string, value?: Json])[];
  /** The splits of each task. */
  readonly tasks: readonly (readonly PlannedSplit[])[];
}

export interface PlannedSplit {
  readonly split: SourceSplit;
  /** Where an earlier run of the job stopped in it. */
  readonly position?: Json;
}

export interface RowCounts {
  readonly rowsRead: number;
  readonly rowsWritten: number;
  readonly rowsIgnored: number;
  readonly deadLetters: number;
}

/** What one attempt of a task has written. It is plain JSON. */
export interface CommitRecord extends Seal<'commit record'>, RowCounts {
  readonly plan: string;
  readonly task: number;
  /** Random. */
  readonly attempt: string;
  /** Whole, durable and out of sight. */
  readonly files: BySink<WriterReport['closed']>;
}

/** The attempts that count, by task, or null if the plan is abandoned. */
export interface Choice extends Seal<'choice'> {
  readonly records: readonly CommitRecord[] | null;
}
