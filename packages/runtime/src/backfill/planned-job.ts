import { SiltError, type Environment } from '@silt/core';
import { FileSink, type BySink, type LatestCheckpoint } from '@silt/core/engine';
import type { Job, JobRecipe } from '../job';
import { checkpointOptions } from '../job-checkpoints';
import { fileSinksOf } from '../job-sinks';
import type { BackfillPlan } from './documents';
import type { PlanStore } from './plan-store';
import { digestOf } from './seal';

/** A job, and what it runs in. */
export interface BuiltJob {
  readonly job: Job;
  readonly env: Environment;
  /** Without one, a task runs on the calling thread alone. */
  readonly recipe?: JobRecipe;
}

/** What each step works on. */
export interface PlannedJob extends BuiltJob {
  readonly plan: BackfillPlan;
  readonly store: PlanStore;
  /** Those of the job's ordinary checkpoints, with its sinks. */
  readonly checkpoints: ReturnType<typeof checkpointOptions>;
}

/** Refuses a job whose work cannot be shared out and repeated. */
export async function checkpointsOf(
  job: Job,
  env: Environment,
): Promise<PlannedJob['checkpoints']> {
  const { source, sink, limit } = job;
  if (!(sink instanceof FileSink))
    throw unfit('its sink cannot hold rows back until a commit', 'Write to a filesystem table.');
  if (!source.bounded) {
    throw unfit(
      'its input has no end',
      "Remove 'source.monitor-interval', or give a Kafka table a 'scan.bounded.mode'.",
    );
  }
  if (!source.replayable) throw unfit('its input can be read only once', 'Save it to files first.');
  if (limit !== undefined)
    throw unfit('tasks cannot share a LIMIT', 'Remove it, or run the job on one machine.');
  return checkpointOptions(job, env, sink.path, await fileSinksOf(job, env));
}

export function unfit(reason: string, cure: string): SiltError {
  return new SiltError('UNSUPPORTED', `this job cannot be planned: ${reason}.`, { cure });
}

export function rowsWrittenAt({ position }: Pick<LatestCheckpoint, 'position'>): number {
  return (position as { rowsWritten: number } | null)?.rowsWritten ?? 0;
}

/** The count of rows tells of a run that has removed its input, and so has forgotten it. */
export function basisOf(checkpoint: LatestCheckpoint): string {
  const states = ['source', 'split'].map((name) =>
    Object.fromEntries(checkpoint.state(name).entries()),
  );
  return digestOf([rowsWrittenAt(checkpoint), ...states]);
}

export function mapSinks<T>(sinks: BySink<FileSink>, call: (name: string) => T): BySink<T> {
  return Object.fromEntries(Object.keys(sinks).map((name) => [name, call(name)]));
}
