// The ways in. The rest is loaded on first use, since an ordinary job needs none of it.
import type { Environment, Json } from '@silt/core';
import type { Job } from '../job';
import type { Backfill } from './backfill';
import type { BackfillPlan } from './documents';
import type { BuiltJob } from './planned-job';
import type { PlanOptions } from './planning';

/**
 * Fixes what a bounded job has still to read, and deals it to tasks. The job's state stays as it is.
 * `definition` goes into the plan, for `openBackfill` to build the job from: give no secrets.
 */
export function planBackfill(
  job: Job,
  env: Environment,
  definition: Json,
  options: PlanOptions,
): Promise<BackfillPlan> {
  const { makePlan } = require('./planning') as typeof import('./planning');
  return makePlan(job, env, definition, options);
}

/** Takes a plan, or the path of one for `reader` to read. */
export function openBackfill(
  plan: BackfillPlan | string,
  reader: Environment,
  build: (definition: Json) => Promise<BuiltJob>,
): Promise<Backfill> {
  const { BackfillSteps } = require('./steps') as typeof import('./steps');
  return BackfillSteps.open(plan, reader, build);
}
