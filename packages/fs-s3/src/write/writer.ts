import {
  SiltError,
  type Owner,
  type RecoverableStream,
  type RecoverableWriter,
  type UnfinishedFile,
} from '@silt/core';
import { Limiter, mapConcurrently } from '@silt/core/engine';
import type { Bucket } from '../bucket';
import { ifFound, lost } from '../errors';
import { Upload } from '../upload';
import { S3Stream, type StreamContext } from './stream';
import { sweep } from './sweep';
import { EMPTY_TOKEN, hiddenPaths, piecePaths, type Token } from './token';

const CONCURRENT_TRANSFERS = 4;
/** Each further try needs a replaced process to have overwritten a part at just that moment. */
const ASSEMBLY_TRIES = 3;

/** Publishes a small file by copying its one hidden object, and a large one by ending its upload. */
export class S3Writer implements RecoverableWriter {
  readonly #bucket: Bucket;
  readonly #context: StreamContext;

  constructor(bucket: Bucket, partSize: number) {
    this.#bucket = bucket;
    this.#context = { bucket, partSize, transfers: new Limiter(CONCURRENT_TRANSFERS) };
  }

  async open(path: string, owner: Owner): Promise<RecoverableStream> {
    return new S3Stream(this.#context, path, owner, EMPTY_TOKEN);
  }

  async resume(file: UnfinishedFile, owner: Owner): Promise<RecoverableStream> {
    if (!(await this.isIntact(file))) throw lost(file.path);
    return new S3Stream(this.#context, file.path, owner, file.token as Token);
  }

  async isIntact(file: UnfinishedFile): Promise<boolean> {
    const { upload } = file.token as Token;
    if (upload && !(await new Upload(this.#bucket, file.path, upload.id).exists())) return false;
    const pieces = await mapConcurrently(piecePaths(file), (path) =>
      ifFound(this.#bucket.head(path)),
    );
    return !pieces.includes(undefined);
  }

  async commit(file: UnfinishedFile): Promise<void> {
    for (let tries = 1; !(await this.#isPublished(file)); tries++) {
      try {
        await this.#publish(file);
        break;
      } catch (error) {
        // In this order: another process, or a try whose reply was lost, may have used it up.
        const isIntact = await this.isIntact(file);
        if (await this.#isPublished(file)) break;
        if (!isIntact) throw lost(file.path);
        if (tries === ASSEMBLY_TRIES || !SiltError.is(error, 'FILE_LOST')) throw error;
      }
    }
    if ((file.token as Token).upload?.hasTwins) {
      await mapConcurrently(await Upload.allTo(this.#bucket, file.path), (twin) => twin.abort());
    }
    await this.#delete(hiddenPaths(file));
  }

  release(old: UnfinishedFile, current: UnfinishedFile): Promise<void> {
    const needed = new Set(piecePaths(current));
    return this.#delete(piecePaths(old).filter((path) => !needed.has(path)));
  }

  sweep(root: string, owner: Owner, keep: readonly UnfinishedFile[]): Promise<void> {
    return sweep(this.#bucket, root, owner, keep);
  }

  async #publish(file: UnfinishedFile): Promise<void> {
    const { upload: record } = file.token as Token;
    const pieces = piecePaths(file);
    if (record) {
      const upload = new Upload(this.#bucket, file.path, record.id);
      const copied = await mapConcurrently([...pieces.entries()], ([index, piece]) =>
        upload.copy(record.etags.length + index + 1, piece),
      );
      await upload.complete([...record.etags, ...copied]);
    } else if (pieces.length > 0) await this.#bucket.copy(pieces[0], file.path);
    else await this.#bucket.put(file.path, new Uint8Array(0));
  }

  async #isPublished({ path, token }: UnfinishedFile): Promise<boolean> {
    return (await ifFound(this.#bucket.head(path)))?.size === (token as Token).length;
  }

  async #delete(paths: readonly string[]): Promise<void> {
    await mapConcurrently(paths, (path) => this.#bucket.delete(path));
  }
}
