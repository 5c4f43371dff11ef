import type { Environment, Json, SourceSplit } from '@silt/core';
import type { FileSink, GroupCheckpoints } from '@silt/core/engine';
import type { Job } from '../job';
import type { LeaderView } from './leader-view';
import type { GroupProgress } from './progress';

export type FileJob = Job & { readonly sink: FileSink };

/** What the leader and the lanes in one process share. */
export interface GroupContext {
  readonly job: FileJob;
  readonly env: Environment;
  readonly checkpoints: GroupCheckpoints;
  readonly view: LeaderView;
  readonly progress: GroupProgress;
  /** How many lanes the process runs now. */
  laneCount(): number;
  checkpointed(split: SourceSplit, position: Json): void;
}
