import { SiltError, type Services } from '@silt/core';
import { sleep } from '@silt/core/engine';

/** Time for a process that is in the wrong to learn so, before it would fence the other again. */
const PAUSE_AFTER_FENCE = 1000;

/**
 * A lane, or the lead: work that a process does for as long as the group wants it to. A process
 * that wakes from a pause may take it wrongly, so work that is fenced while wanted is taken back.
 */
export class Duty {
  readonly #name: string;
  readonly #work: (signal: AbortSignal) => Promise<void>;
  readonly #services: Services;
  readonly #fail: (error: unknown) => void;
  #wanted: AbortController | undefined;
  #running = Promise.resolve();

  constructor(
    name: string,
    work: (signal: AbortSignal) => Promise<void>,
    services: Services,
    fail: (error: unknown) => void,
  ) {
    this.#name = name;
    this.#work = work;
    this.#services = services;
    this.#fail = fail;
  }

  take(): void {
    if (this.#wanted) return;
    const { signal } = (this.#wanted = new AbortController());
    this.#running = this.#running.then(() => this.#run(signal)).catch(this.#fail);
  }

  /** Resolves once the work has stopped. */
  release(): Promise<void> {
    this.#wanted?.abort();
    this.#wanted = undefined;
    return this.#running;
  }

  async #run(signal: AbortSignal): Promise<void> {
    const { clock, logger } = this.#services;
    while (!signal.aborted) {
      try {
        await this.#work(signal);
      } catch (error) {
        if (!SiltError.is(error, 'FENCED')) throw error;
        logger.warn(`Another process has taken ${this.#name} over. Nothing is written twice.`);
      }
      await sleep(clock, PAUSE_AFTER_FENCE, signal);
    }
  }
}
