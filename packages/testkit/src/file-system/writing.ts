import assert from 'node:assert/strict';
import type { RecoverableStream } from '@silt/core';
import type { Checks } from '../test-case';
import { AWKWARD_NAMES } from './files';
import { PART_SIZE, attempt, noise, recorded, type Store } from './store';

export const PART = 'dt=1/part-0.json';

/** DuckDB's globs do not skip hidden names, so the suffix matters as well. */
async function assertOutOfSight(store: Store): Promise<void> {
  for (const path of await store.listed()) {
    assert.match(path, /(^|\/)[._][^/]*$/, 'the name of an unfinished file must be hidden');
    assert.doesNotMatch(path, /\.json$/, 'an unfinished file must not end in the data suffix');
  }
}

const publishes = (size: number): Checks<Store> => ({
  async [`a file of ${size} bytes stays out of sight until another process commits it`](store) {
    const [path, content] = [store.path(PART), noise(size)];
    const stream = await store.files.writer.open(path, attempt(1));
    if (size > 0) await stream.write([content.subarray(0, 1), noise(0), content.subarray(1)]);
    await assertOutOfSight(store);
    const file = recorded(path, await stream.close());
    await assertOutOfSight(store);
    const { writer } = await store.restart();
    assert.notEqual(await writer.isIntact?.(file), false, 'a closed file must be intact');
    await writer.commit(file);
    await store.assertHolds(path, content);
    await store.assertOnly(PART);
  },
});

const resumes = (before: number, after: number): Checks<Store> => ({
  async [`resuming at ${before} bytes drops what followed, and takes ${after} more`](store) {
    const path = store.path(PART);
    const stream = await store.files.writer.open(path, attempt(1));
    await stream.write([noise(before, 1)]);
    const persisted = recorded(path, await stream.persist());
    await stream.write([noise(after + 100, 2)]);
    await stream.persist();
    const closed = await store.continued(persisted, noise(after, 3), attempt(2));
    await assertOutOfSight(store);
    await store.files.writer.commit(closed);
    await store.assertHolds(path, noise(before, 1), noise(after, 3));
  },
});

/** The store may refuse a writer that has been replaced. */
async function writeOn(stream: RecoverableStream, size: number): Promise<void> {
  try {
    await stream.write([noise(size, 9)]);
    await stream.persist();
  } catch {
    return;
  }
}

const outlivesFirstWriter = (size: number): Checks<Store> => ({
  async [`a first writer that goes on by ${size} bytes cannot harm the resumed stream`](store) {
    const path = store.path(PART);
    const first = await store.files.writer.open(path, attempt(1));
    await first.write([noise(size, 1)]);
    const persisted = recorded(path, await first.persist());
    const { writer } = await store.restart();
    const second = await writer.resume(persisted, attempt(2));
    await second.write([noise(size, 2)]);
    await second.persist();
    await writeOn(first, size);
    const closed = recorded(path, await second.close());
    await writeOn(first, 10);
    await writer.commit(closed);
    await writeOn(first, 10);
    await first.close().catch(() => undefined);
    await store.assertHolds(path, noise(size, 1), noise(size, 2));
  },
});

const keepsTokenGood = (size: number): Checks<Store> => ({
  async [`a token at ${size} bytes stays good after its stream and a resumed one close`](store) {
    const path = store.path(PART);
    const stream = await store.files.writer.open(path, attempt(1));
    await stream.write([noise(size, 1)]);
    const persisted = recorded(path, await stream.persist());
    await stream.write([noise(50, 2)]);
    await stream.close();
    await store.continued(persisted, noise(60, 3), attempt(2));
    await store.files.writer.commit(await store.continued(persisted, noise(40, 4), attempt(3)));
    await store.assertHolds(path, noise(size, 1), noise(40, 4));
  },
});

const repeatsCommit = (size: number): Checks<Store> => ({
  async [`the commit of ${size} bytes may be repeated, also by another process`](store) {
    const file = await store.unfinished(PART, noise(size), 'close');
    await store.files.writer.commit(file);
    await store.files.writer.commit(file);
    await (await store.restart()).writer.commit(file);
    await store.assertHolds(file.path, noise(size));
    await store.assertOnly(PART);
  },
});

const singleChecks: Checks<Store> = {
  async 'a stream that is persisted after each write keeps all in order'(store) {
    const pieces = [0, 1, 0, 3_000_000, 3_000_000, 7].map((size, seed) => noise(size, seed));
    const stream = await store.files.writer.open(store.path(PART), attempt(1));
    for (const piece of pieces) {
      await stream.write([piece]);
      await stream.persist();
    }
    await assertOutOfSight(store);
    await store.files.writer.commit(recorded(store.path(PART), await stream.close()));
    await store.assertHolds(store.path(PART), ...pieces);
  },

  async 'files with awkward paths are resumed and committed side by side'(store) {
    const write = async (name: string, seed: number): Promise<void> => {
      const persisted = await store.unfinished(`${name}/${name}`, noise(9, seed), 'persist');
      await store.files.writer.commit(await store.continued(persisted, noise(5), attempt(2)));
      await store.assertHolds(persisted.path, noise(9, seed), noise(5));
    };
    await Promise.all(AWKWARD_NAMES.map(write));
  },
};

export const writingChecks: readonly Checks<Store>[] = [
  ...[0, 1000, PART_SIZE - 1, PART_SIZE, 2 * PART_SIZE + 1].map(publishes),
  resumes(0, 1000),
  resumes(1000, 0),
  resumes(1000, 1000),
  resumes(PART_SIZE - 1, 2),
  resumes(PART_SIZE, 0),
  resumes(PART_SIZE + 1, PART_SIZE),
  ...[outlivesFirstWriter, keepsTokenGood, repeatsCommit].flatMap((checks) =>
    [1000, PART_SIZE + 1].map(checks),
  ),
  singleChecks,
];
