import type { Discovery, Json, SourceSplit, StateMap } from '@silt/core';
import type { SplitCut } from './task-protocol';
import { later } from './watermarks';

/** What a checkpoint holds of an unfinished split. */
export interface SplitRecord {
  readonly split: SourceSplit;
  readonly position?: Json;
  /** Of an endless split, which without it would hold the next run back until it gets a new row. */
  readonly watermark?: number;
  /** Splits are read in this order. */
  readonly sequence: number;
}

/** Keeps a job's unfinished splits: saved as of the last cut, and queued for the tasks. */
export class SplitTracker {
  readonly restored: readonly SplitRecord[];
  readonly #saved: StateMap;
  #queue: SplitRecord[];
  #next = 0;
  #sequence: number;

  constructor(saved: StateMap) {
    this.#saved = saved;
    this.restored = this.unfinished().sort((a, b) => a.sequence - b.sequence);
    this.#queue = [...this.restored];
    this.#sequence = this.restored.at(-1)?.sequence ?? 0;
  }

  /** The splits that no task has taken yet. */
  queued(): SourceSplit[] {
    return this.#queue.slice(this.#next).map((record) => record.split);
  }

  get hasQueued(): boolean {
    return this.#next < this.#queue.length;
  }

  /** As of the last cut. */
  unfinished(): SplitRecord[] {
    return [...this.#saved.entries()].map(([, record]) => record as unknown as SplitRecord);
  }

  add({ splits, withdrawn = [] }: Discovery): void {
    const gone = new Set(withdrawn);
    const watermarks = new Map(withdrawn.map((id) => [id, this.#recordOf(id)?.watermark]));
    for (const id of gone) this.#saved.delete(id);
    this.#queue = this.#queue.slice(this.#next).filter(({ split }) => !gone.has(split.id));
    this.#next = 0;
    for (const split of splits) {
      // An endless split that replaces one of its id goes on from there.
      const watermark = split.endless ? watermarks.get(split.id) : undefined;
      const record = { split, watermark, sequence: ++this.#sequence };
      this.save(record);
      this.#queue.push(record);
    }
  }

  take(): SplitRecord | undefined {
    return this.hasQueued ? this.#queue[this.#next++] : undefined;
  }

  applyCut(cuts: readonly SplitCut[]): void {
    for (const cut of cuts) {
      const record = this.#recordOf(cut.id);
      if (cut.finished || !record) {
        this.#saved.delete(cut.id);
        continue;
      }
      const watermark = record.split.endless ? later(record.watermark, cut.watermark) : undefined;
      this.save({ ...record, position: cut.position, watermark });
    }
  }

  /** Saves a record without queueing it. */
  save(record: SplitRecord): void {
    this.#saved.set(record.split.id, record as unknown as Json);
  }

  #recordOf(id: string): SplitRecord | undefined {
    return this.#saved.get(id) as unknown as SplitRecord | undefined;
  }
}
