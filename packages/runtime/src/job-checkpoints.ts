import { relative } from 'node:path';
import { SiltError, type Environment } from '@silt/core';
import {
  FileSink,
  TABLE_SINK,
  openCheckpoints,
  type BySink,
  type CheckpointCoordinator,
} from '@silt/core/engine';
import type { Job, RunOptions } from './job';
import { fileSinksOf } from './job-sinks';

const TITLE_LENGTH = 200;

/** Takes over the job's checkpoints. A job that writes no files has none. */
export async function openJobCheckpoints(
  job: Job,
  env: Environment,
  options: RunOptions,
): Promise<CheckpointCoordinator | undefined> {
  const { source, sink } = job;
  const atomic =
    env.settings['execution.runtime-mode'] === 'batch' || (sink instanceof FileSink && sink.atomic);
  if (atomic && !source.bounded) {
    throw new SiltError(
      'UNSUPPORTED',
      'INSERT OVERWRITE and batch mode wait for the end of the input, and this input has none.',
      {
        cure: "Read a bounded source (one without 'source.monitor-interval'), or use INSERT INTO in streaming mode.",
      },
    );
  }
  const sinks = await fileSinksOf(job, env);
  const path = Object.values(sinks).at(0)?.path;
  if (path === undefined) return undefined;
  return openCheckpoints(env, checkpointOptions(job, env, path, sinks, options.fresh));
}

/** What tells a job's checkpoints from others of the table at `path`, and how they are kept. */
export function checkpointOptions(
  job: Job,
  env: Environment,
  path: string,
  sinks: BySink<FileSink>,
  fresh = false,
): Parameters<typeof openCheckpoints>[1] {
  const { source } = job;
  const resumable = source.replayable && TABLE_SINK in sinks;
  const forgetful = job.forgetful || !resumable;
  // A job that will erase its state must not share it with a namesake that needs it.
  const name = forgetful ? undefined : env.settings['pipeline.name'];
  // The second location still holds when the input and the table are moved together.
  const locations = [
    source.location,
    ...(source.location.startsWith('/') && path.startsWith('/')
      ? [relative(path, source.location)]
      : []),
  ];
  return {
    identities:
      name === undefined ? locations.map((at) => JSON.stringify([job.identity, at])) : [name],
    title: name ?? job.identity.slice(0, TITLE_LENGTH),
    path,
    sinks,
    fresh: fresh || !resumable,
    forgetful,
  };
}
