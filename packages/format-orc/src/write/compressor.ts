import type { BlockCodec } from '@silt/compression';
import type { ByteWriter } from '@silt/core/columnar';
import { codecFor } from '../codec';
import { CHUNK_HEADER_SIZE } from '../format';
import type { OrcOptions } from '../options';

const PART_OVERHEAD = 128;

/** A stream, or the start of one, as the file stores it. */
export class Chunks {
  readonly parts: Uint8Array[] = [];
  /** Where each chunk starts. */
  readonly starts: number[] = [];
  length = 0;
  /** The length before compression. */
  originalLength = 0;
  /** Bytes allocated. */
  held = 0;

  add(parts: readonly Uint8Array[], originalLength: number): void {
    this.starts.push(this.length);
    this.parts.push(...parts);
    for (const part of parts) {
      this.length += part.length;
      this.held += part.length + PART_OVERHEAD;
    }
    this.originalLength += originalLength;
  }
}

const ZLIB_LEVELS = { speed: 1, compression: 6 };

export class Compressor {
  readonly #codec: BlockCodec | undefined;
  readonly #level: number;
  readonly #chunkSize: number;

  constructor(options: OrcOptions) {
    this.#codec = codecFor(options.compress);
    this.#chunkSize = options['compress.size'];
    this.#level =
      options.compress === 'zstd'
        ? options['compression.zstd.level']
        : ZLIB_LEVELS[options['compression.strategy']];
  }

  canDrain(buffer: ByteWriter): boolean {
    return this.#codec !== undefined && buffer.length >= this.#chunkSize;
  }

  /** Moves whole chunks out of a stream's buffer, which then stays small and in the cache. */
  drain(buffer: ByteWriter, chunks: Chunks): void {
    const end = buffer.length - (buffer.length % this.#chunkSize);
    this.finish(buffer.bytes.subarray(0, end), chunks);
    buffer.bytes.copyWithin(0, end, buffer.length);
    buffer.length -= end;
  }

  /** Adds the rest of a stream to its chunks. With a codec they share no memory with it. */
  finish(rest: Uint8Array, chunks = new Chunks()): Chunks {
    if (!this.#codec) chunks.add([rest], rest.length);
    for (let start = 0; this.#codec && start < rest.length; start += this.#chunkSize) {
      const original = rest.subarray(start, start + this.#chunkSize);
      const packed = this.#codec.compress(original, this.#level);
      const isOriginal = packed.length >= original.length;
      const chunk = isOriginal ? new Uint8Array(original) : packed;
      const header = Buffer.alloc(CHUNK_HEADER_SIZE);
      header.writeUIntLE(2 * chunk.length + Number(isOriginal), 0, CHUNK_HEADER_SIZE);
      chunks.add([header, chunk], original.length);
    }
    return chunks;
  }

  compress(message: Uint8Array): Uint8Array {
    return Buffer.concat(this.finish(message).parts);
  }

  /** How the row index refers to an offset in a finished stream before compression. */
  locate({ starts, length, originalLength }: Chunks, offset: number): number[] {
    if (!this.#codec) return [offset];
    if (offset === originalLength) return [length, 0];
    return [starts[Math.floor(offset / this.#chunkSize)], offset % this.#chunkSize];
  }
}
