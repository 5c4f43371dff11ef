import { SiltError, type Environment, type Json } from '@silt/core';
import { TABLE_SINK, displayPath, mapConcurrently, readCheckpoint } from '@silt/core/engine';
import { Attempt, type TaskOptions } from './attempt';
import type { Backfill, CommitSummary } from './backfill';
import { checkRecord, chooseAttempts, refuseLost } from './choosing';
import type { BackfillPlan, CommitRecord, RowCounts } from './documents';
import { PlanStore, readText } from './plan-store';
import { checkpointsOf, type BuiltJob, type PlannedJob } from './planned-job';
import { checkWholeNumber } from './planning';
import { isCheckpointed, isStale, publish, refuseStale, type Published } from './publishing';
import { unseal } from './seal';

/** The steps after planning, and the order in which each reads and writes the plan's directory. */
export class BackfillSteps implements Backfill {
  readonly plan: BackfillPlan;
  readonly #planned: PlannedJob;
  readonly #store: PlanStore;

  private constructor(planned: PlannedJob) {
    this.plan = planned.plan;
    this.#planned = planned;
    this.#store = planned.store;
  }

  static async open(
    given: BackfillPlan | string,
    reader: Environment,
    build: (definition: Json) => Promise<BuiltJob>,
  ): Promise<Backfill> {
    const plan =
      typeof given === 'string'
        ? await loadPlan(given, reader)
        : unseal<BackfillPlan>('plan', given);
    const built = await build(plan.job);
    const checkpoints = await checkpointsOf(built.job, built.env);
    const store = await PlanStore.of(plan, built.env);
    return new BackfillSteps({ ...built, plan, store, checkpoints });
  }

  async runTask(index: number, options: TaskOptions = {}): Promise<CommitRecord> {
    checkWholeNumber("the task's index", index, 0, this.plan.tasks.length - 1);
    checkWholeNumber('the number of threads', options.threads ?? 1, 1, Infinity);
    if ((await this.#store.stage()) !== 'open') return (await this.#chosen())[index];
    let record: CommitRecord;
    try {
      record = await new Attempt(this.#planned, index, options).run();
      await this.#store.saveRecord(record);
    } catch (error) {
      // A commit may have removed the files from under it.
      if (!(await this.#cleanUpIfEnded().catch(() => false))) throw error;
      return (await this.#chosen())[index];
    }
    // If the plan has not ended by now, whoever ends it will find these files.
    return (await this.#cleanUpIfEnded()) ? (await this.#chosen())[index] : record;
  }

  async commit(given?: readonly (CommitRecord | string)[]): Promise<CommitSummary> {
    const records = given?.map((record, i) => checkRecord(this.plan, record, `record ${i + 1}`));
    const stage = await this.#store.stage();
    const ownChoice = stage === 'open' ? await this.#choose(records) : undefined;
    const chosen = ownChoice ?? (await this.#chosen());
    let published: Published;
    if (stage !== 'committed') {
      const lost = ownChoice ? undefined : await this.#findLoss(chosen);
      const latest = await readCheckpoint(this.#planned.env, this.#planned.checkpoints);
      // Files that another commit has published look lost, too.
      if (lost && !isCheckpointed(this.plan, latest)) throw lost;
      published = await publish(this.#planned, chosen, latest);
      await this.#store.end('committed');
    }
    await this.#cleanUp();
    return summaryOf(chosen, published, ownChoice === undefined);
  }

  async abandon(): Promise<void> {
    if ((await this.#store.stage()) === 'open') await this.#store.saveChoice(null);
    const chosen = await this.#store.loadChoice();
    if (chosen && (await this.#store.stage()) !== 'abandoned' && !(await this.#isDoomed(chosen))) {
      throw new SiltError('INVALID_ARGUMENT', 'this plan is committed, or its commit has begun.', {
        place: displayPath(this.plan.location),
        cure: 'Commit it again to complete what is left to do.',
      });
    }
    await this.#store.end('abandoned');
    await this.#cleanUp();
  }

  /** `undefined` if another process has chosen first. */
  async #choose(given: readonly CommitRecord[] | undefined): Promise<CommitRecord[] | undefined> {
    let records: CommitRecord[];
    try {
      refuseStale(this.plan, await readCheckpoint(this.#planned.env, this.#planned.checkpoints));
      records = await chooseAttempts(this.#planned, given);
    } catch (error) {
      if ((await this.#store.stage()) === 'open') throw error;
      return undefined;
    }
    return (await this.#store.saveChoice(records)) ? records : undefined;
  }

  async #chosen(): Promise<readonly CommitRecord[]> {
    const records = await this.#store.loadChoice();
    if (records && (await this.#store.stage()) !== 'abandoned') return records;
    throw new SiltError('FENCED', 'this plan has been abandoned.', {
      place: displayPath(this.plan.location),
      cure: 'Plan again.',
    });
  }

  async #findLoss(chosen: readonly CommitRecord[]): Promise<SiltError | undefined> {
    try {
      await mapConcurrently(chosen, (record) => refuseLost(this.#planned, record));
      return undefined;
    } catch (error) {
      if (!SiltError.is(error, 'FILE_LOST')) throw error;
      const cure = 'Nothing is published. Abandon the plan, and plan again.';
      return new SiltError(error.code, error.problem, { place: error.place, cure });
    }
  }

  /** A commit has chosen and then died, and by now no other can complete it. */
  async #isDoomed(chosen: readonly CommitRecord[]): Promise<boolean> {
    const lost = await this.#findLoss(chosen);
    const latest = await readCheckpoint(this.#planned.env, this.#planned.checkpoints);
    if (isCheckpointed(this.plan, latest) || (await this.#store.stage()) === 'committed')
      return false;
    return lost !== undefined || isStale(this.plan, latest);
  }

  async #cleanUpIfEnded(): Promise<boolean> {
    const stage = await this.#store.stage();
    if (stage === 'open' || stage === 'chosen') return false;
    await this.#cleanUp();
    return true;
  }

  async #cleanUp(): Promise<void> {
    for (const sink of Object.values(this.#planned.checkpoints.sinks))
      await sink.sweepAll(this.plan.id);
    await this.#store.tidy();
  }
}

async function loadPlan(given: string, env: Environment): Promise<BackfillPlan> {
  const path = env.resolvePath(given);
  const text = await readText(await env.fileSystem(path), path);
  return unseal<BackfillPlan>('plan', text, displayPath(path));
}

function summaryOf(
  records: readonly CommitRecord[],
  published: Published,
  repeated: boolean,
): CommitSummary {
  const sum = (key: keyof RowCounts): number => records.reduce((all, r) => all + r[key], 0);
  const buckets = records.flatMap(({ files }) => files[TABLE_SINK].map(({ bucket }) => bucket));
  return {
    rowsRead: sum('rowsRead'),
    rowsWritten: sum('rowsWritten'),
    rowsIgnored: sum('rowsIgnored'),
    deadLetters: sum('deadLetters'),
    partitions: new Set(buckets.filter((bucket) => bucket !== '')).size,
    files: published?.files ?? 0,
    repeated,
  };
}
