import { SiltError } from '@silt/core';
import { displayPath, mapConcurrently } from '@silt/core/engine';
import type { BackfillPlan, CommitRecord } from './documents';
import type { PlannedJob } from './planned-job';
import { unseal } from './seal';

/** Gives an attempt's record, or fails if the record is of no use. */
type Candidate = { readonly task: number; load(): Promise<CommitRecord> };

const MOST_TASKS_NAMED = 50;

export function checkRecord(plan: BackfillPlan, given: unknown, place: string): CommitRecord {
  const record = unseal<CommitRecord>('commit record', given, place);
  if (record.plan === plan.id) return record;
  throw new SiltError(
    'INVALID_ARGUMENT',
    `this commit record is of the plan ${record.plan}, and not of ${plan.id}.`,
    { place, cure: 'Commit each plan with the records of its own tasks.' },
  );
}

/** One attempt for each task: among those that are given, or else among those in the store. */
export async function chooseAttempts(
  planned: PlannedJob,
  given: readonly CommitRecord[] | undefined,
): Promise<CommitRecord[]> {
  const candidates =
    given?.map((record) => ({ task: record.task, load: async () => record })) ??
    (await storedCandidates(planned));
  const byTask = planned.plan.tasks.map((): Candidate[] => []);
  for (const candidate of candidates) byTask.at(candidate.task)?.push(candidate);

  const missing = byTask.flatMap((own, task) => (own.length === 0 ? [task] : []));
  if (missing.length === 0) return mapConcurrently(byTask, (own) => firstUsable(planned, own));
  const more = missing.length - MOST_TASKS_NAMED;
  const named =
    missing.slice(0, MOST_TASKS_NAMED).join(', ') + (more > 0 ? ` and ${more} more` : '');
  throw new SiltError(
    'NOT_FOUND',
    `there is no commit record for ${missing.length === 1 ? 'task' : 'the tasks'} ${named}.`,
    { cure: 'Nothing is published. Run what is missing, then commit again.' },
  );
}

/** An overwrite removes the old rows first, so the new ones must be known to be there. */
export async function refuseLost({ checkpoints }: PlannedJob, record: CommitRecord): Promise<void> {
  for (const [name, sink] of Object.entries(checkpoints.sinks)) {
    const lost = (await sink.findLost(record.files[name])).at(0);
    if (lost === undefined) continue;
    throw new SiltError('FILE_LOST', `task ${record.task} wrote this file, but it is gone.`, {
      place: displayPath(lost),
      cure: 'Nothing is published. Run the task again, or abandon the plan.',
    });
  }
}

async function storedCandidates({ plan, store }: PlannedJob): Promise<Candidate[]> {
  return (await store.listRecords()).map((stored) => ({
    task: stored.task,
    async load() {
      const place = displayPath(stored.path);
      const record = checkRecord(plan, await store.readRecord(stored), place);
      if (record.task === stored.task) return record;
      throw new SiltError('BAD_FILE', `this is a commit record of task ${record.task}.`, {
        place,
        cure: `Run task ${stored.task} again.`,
      });
    },
  }));
}

async function firstUsable(
  planned: PlannedJob,
  [candidate, ...others]: readonly Candidate[],
): Promise<CommitRecord> {
  try {
    const record = await candidate.load();
    await refuseLost(planned, record);
    return record;
  } catch (error) {
    if (others.length === 0 || !SiltError.is(error) || error.code === 'IO') throw error;
    planned.env.logger.warn(`${error.place}: ${error.problem} Trying another attempt.`);
    return firstUsable(planned, others);
  }
}
