import { randomBytes } from 'node:crypto';
import type { Batch, BulkWriter, InputFile, Output, Schema, WriterFormat } from '@silt/core';
import { ByteStream, ByteWriter } from '@silt/core/columnar';
import { streamInput } from '@silt/core/text';
import { MAGIC, SYNC_SIZE, codecNamed, type AvroCodec } from '../codecs';
import type { AvroOptions } from '../options';
import { readPackedBlock } from '../read/container';
import { tableSchema } from '../schema/table-schema';
import { writeInt } from './binary';
import { rowEncoder, type RowEncoder } from './encode';

/** Bounds the blocks of rows that take no bytes, which readers would take for damage. */
const MAX_BLOCK_ROWS = 2 ** 19;

/** What all the files of a table share. */
interface Settings {
  /** Without the sync marker. */
  readonly header: Uint8Array;
  readonly encode: RowEncoder;
  readonly codec: AvroCodec;
  readonly blockSize: number;
}

export function writerFormat(columns: Schema, options: AvroOptions): WriterFormat {
  const { text, type } = tableSchema(columns, options);
  const settings = {
    header: header({ 'avro.schema': text, 'avro.codec': options.codec }),
    encode: rowEncoder(type, columns),
    codec: codecNamed(options.codec),
    blockSize: options['block-size'],
  };
  return { suffix: '.avro', createBulkWriter: (output) => new ContainerWriter(settings, output) };
}

function header(metadata: Readonly<Record<string, string>>): Uint8Array {
  const out = new ByteWriter();
  const entries = Object.entries(metadata);
  out.writeBytes(MAGIC);
  writeInt(out, entries.length);
  for (const text of entries.flat()) {
    writeInt(out, Buffer.byteLength(text));
    out.writeText(text);
  }
  writeInt(out, 0);
  return out.view();
}

class ContainerWriter implements BulkWriter {
  readonly #settings: Settings;
  readonly #output: Output;
  readonly #sync = randomBytes(SYNC_SIZE);
  #block = new ByteWriter(0);
  #count = 0;
  #started = false;

  constructor(settings: Settings, output: Output) {
    this.#settings = settings;
    this.#output = output;
  }

  get bufferedBytes(): number {
    return this.#block.bytes.length;
  }

  write(batch: Batch): void {
    const block = this.#block;
    const { encode, blockSize } = this.#settings;
    const writeRow = encode(batch, block);
    let wholeRowsEnd = block.length;
    try {
      for (let row = 0; row < batch.length; row++) {
        writeRow(row);
        if (++this.#count === MAX_BLOCK_ROWS || block.length >= blockSize) this.#endBlock();
        wholeRowsEnd = block.length;
      }
    } finally {
      block.length = wholeRowsEnd;
    }
  }

  /** A file of less than a block is rewritten, so that its rows are compressed with others. */
  async copy(file: InputFile, drain: () => Promise<void>): Promise<boolean> {
    const { header, blockSize } = this.#settings;
    if (file.size < header.length + blockSize) return false;
    const stream = new ByteStream(streamInput(file));
    try {
      const sync =
        (await stream.take(header.length))?.equals(header) && (await stream.take(SYNC_SIZE));
      if (!sync) return false;
      this.#endBlock();
      for (let block; (block = await readPackedBlock(stream, sync)); await drain()) {
        this.#writeBlock(block.count, block.packed);
      }
      return true;
    } finally {
      await stream.close();
    }
  }

  flush(): void {
    this.#endBlock();
    this.#block = new ByteWriter(0);
  }

  finish(): void {
    this.flush();
  }

  #endBlock(): void {
    const { header, codec } = this.#settings;
    if (!this.#started) this.#output.write(Buffer.concat([header, this.#sync]));
    this.#started = true;
    if (this.#count === 0) return;
    this.#writeBlock(this.#count, codec.pack(this.#block.view()));
    this.#block.length = this.#count = 0;
  }

  #writeBlock(count: number, packed: Uint8Array): void {
    const sizes = new ByteWriter(20);
    writeInt(sizes, count);
    writeInt(sizes, packed.length);
    for (const part of [sizes.view(), packed, this.#sync]) this.#output.write(part);
  }
}
