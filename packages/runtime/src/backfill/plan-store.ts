import { SiltError, type Environment, type FileSystem } from '@silt/core';
import { baseName, displayPath, joinPath, mapConcurrently, parentPath } from '@silt/core/engine';
import type { BackfillPlan, Choice, CommitRecord } from './documents';
import { seal, unseal } from './seal';

export type Ending = 'committed' | 'abandoned';

export interface StoredRecord {
  readonly task: number;
  readonly path: string;
}

const RECORD_NAME = /^_task-(\d+)-\w+$/;

export function planLocation(stateDirectory: string, id: string): string {
  return joinPath(stateDirectory, `_plan-${id}/_plan`);
}

export async function readText(fileSystem: FileSystem, path: string): Promise<string> {
  const file = await fileSystem.open(path);
  try {
    const bytes = Buffer.alloc(file.size);
    return bytes.toString('utf8', 0, await file.read(bytes, 0));
  } finally {
    await file.close();
  }
}

/** A plan's directory. Each file is created once and whole, so of two racing steps one alone wins. */
export class PlanStore {
  readonly #fileSystem: FileSystem;
  readonly #plan: BackfillPlan;
  readonly #directory: string;

  private constructor(fileSystem: FileSystem, plan: BackfillPlan) {
    this.#fileSystem = fileSystem;
    this.#plan = plan;
    this.#directory = parentPath(plan.location);
  }

  static async of(plan: BackfillPlan, env: Environment): Promise<PlanStore> {
    return new PlanStore(await env.fileSystem(plan.location), plan);
  }

  async savePlan(): Promise<void> {
    await this.#create(baseName(this.#plan.location), this.#plan);
  }

  /** Fails on a machine that does not see the store in which the plan was made. */
  async stage(): Promise<'open' | 'chosen' | Ending> {
    const entries = await this.#fileSystem.list(this.#directory);
    const names = entries.map(({ path }) => baseName(path));
    if (!names.includes(baseName(this.#plan.location))) {
      throw new SiltError('NOT_FOUND', 'the copy of this plan is not there.', {
        place: displayPath(this.#plan.location),
        cure: 'Every machine must reach the table at the same path. If the copy was removed, plan again.',
      });
    }
    if (names.includes('_committed')) return 'committed';
    if (names.includes('_abandoned')) return 'abandoned';
    return names.includes('_choice') ? 'chosen' : 'open';
  }

  async saveRecord(record: CommitRecord): Promise<void> {
    await this.#create(`_records/_task-${record.task}-${record.attempt}`, record);
  }

  async listRecords(): Promise<StoredRecord[]> {
    return (await this.#fileSystem.list(this.#path('_records'))).flatMap(({ path }) => {
      const match = RECORD_NAME.exec(baseName(path));
      return match ? [{ task: Number(match[1]), path }] : [];
    });
  }

  readRecord({ path }: StoredRecord): Promise<string> {
    return readText(this.#fileSystem, path);
  }

  /** False if a choice has been made before. */
  saveChoice(records: Choice['records']): Promise<boolean> {
    return this.#create('_choice', seal<Choice>('choice', { records }));
  }

  async loadChoice(): Promise<Choice['records']> {
    const path = this.#path('_choice');
    const text = await readText(this.#fileSystem, path);
    return unseal<Choice>('choice', text, displayPath(path)).records;
  }

  /** From here on, no unfinished file of the plan is needed. */
  async end(ending: Ending): Promise<void> {
    await this.#fileSystem.create(this.#path(`_${ending}`), new Uint8Array(0));
  }

  /** Removes the records, and the temporary files that crashes have left. */
  async tidy(): Promise<void> {
    const records = await this.#fileSystem.list(this.#path('_records'));
    const temporary = (await this.#fileSystem.list(this.#directory)).filter(({ path }) =>
      /^_choice./.test(baseName(path)),
    );
    await mapConcurrently([...records, ...temporary], ({ path }) => this.#fileSystem.delete(path));
    await this.#fileSystem.delete(this.#path('_records'));
  }

  #create(name: string, document: object): Promise<boolean> {
    return this.#fileSystem.create(this.#path(name), Buffer.from(`${JSON.stringify(document)}\n`));
  }

  #path(name: string): string {
    return joinPath(this.#directory, name);
  }
}
