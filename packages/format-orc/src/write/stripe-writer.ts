import type { Output } from '@silt/core';
import type { Column } from '@silt/core/columnar';
import { Encoding, StreamKind } from '../format';
import { encode, type StripeInformation } from '../messages';
import type { OrcOptions } from '../options';
import { ColumnWriter, type EncodedColumn } from './column-writer';
import type { Chunks, Compressor } from './compressor';
import type { Node } from './schema';
import { Summary } from './statistics';
import { Usage } from './streams';
import { zoneName } from './times';

/** What the files of one table have in common. */
export interface Layout {
  readonly nodes: readonly Node[];
  readonly options: OrcOptions;
  readonly compressor: Compressor;
  /** Rows in a row group, or 0 if there is no row index. */
  readonly stride: number;
}

interface StoredStream {
  readonly kind: number;
  readonly column: number;
  readonly chunks: Chunks;
}

const VERSIONS = {
  '0.11': { encodeIntegers: 'encodeV1', direct: Encoding.DIRECT, dictionary: Encoding.DICTIONARY },
  '0.12': {
    encodeIntegers: 'encodeV2',
    direct: Encoding.DIRECT_V2,
    dictionary: Encoding.DICTIONARY_V2,
  },
} as const;

export class StripeWriter {
  rowCount = 0;
  usage = new Usage();
  readonly #layout: Layout;
  readonly #hoursWest: number;
  readonly #columns: readonly ColumnWriter[];
  #leftInGroup = 0;

  constructor(layout: Layout, hoursWest: number) {
    const { nodes, options } = layout;
    const dictionaryThreshold = options['dictionary.key.threshold'];
    const settings = { ...VERSIONS[options['write.format']], dictionaryThreshold, hoursWest };
    this.#layout = layout;
    this.#hoursWest = hoursWest;
    this.#columns = new ColumnWriter(nodes[0], settings).flatten();
  }

  /** The most rows that the next `write` may bring. It is 0 once the stripe is full. */
  get room(): number {
    const { options, stride } = this.#layout;
    if (this.usage.size >= options['stripe.size']) return 0;
    const leftInStripe = options['stripe.row.count'] - this.rowCount;
    return Math.min(leftInStripe, this.#leftInGroup || stride || Infinity);
  }

  write(rows: Column): void {
    if (this.#leftInGroup === 0) {
      for (const column of this.#columns) column.startGroup();
      this.#leftInGroup = this.#layout.stride || Infinity;
    }
    this.#columns[0].write(rows);
    this.#leftInGroup -= rows.length;
    this.rowCount += rows.length;
    this.usage = new Usage();
    for (const column of this.#columns) {
      column.drain(this.#layout.compressor);
      column.measure(this.usage);
    }
  }

  /** Sends the stripe to the output. There is a summary for each column. */
  finish(output: Output): { information: StripeInformation; summaries: Summary[] } {
    const { compressor } = this.#layout;
    const columns = this.#columns.map((column) => column.finish());
    const stored = columns.map((column, id) => this.#store(column, id));
    const indexes = stored.flatMap(({ index }) => index ?? []);
    const data = stored.flatMap(({ streams }) => streams);
    const footer = encode('StripeFooter', {
      streams: [...indexes, ...data].map(({ chunks, ...stream }) => ({
        ...stream,
        length: chunks.length,
      })),
      columns: columns.map(({ encoding }) => encoding),
      writerTimezone: zoneName(this.#hoursWest),
    });
    const send = (streams: readonly { chunks: Chunks }[]): number => {
      const start = output.position;
      for (const part of streams.flatMap(({ chunks }) => chunks.parts)) output.write(part);
      return output.position - start;
    };
    const information = {
      offset: output.position,
      indexLength: send(indexes),
      dataLength: send(data),
      footerLength: send([{ chunks: compressor.finish(footer) }]),
      numberOfRows: this.rowCount,
    };
    return { information, summaries: columns.map(({ groups }) => total(groups)) };
  }

  #store(
    { streams, groups }: EncodedColumn,
    column: number,
  ): { streams: StoredStream[]; index?: StoredStream } {
    const { compressor, nodes, stride } = this.#layout;
    const positions = groups.map((): number[] => []);
    const stored = streams.map(({ kind, drained, bytes, marks }) => {
      const chunks = compressor.finish(bytes, drained);
      marks.forEach(([offset, ...skipped], group) => {
        positions[group].push(...compressor.locate(chunks, offset), ...skipped);
      });
      return { kind, column, chunks };
    });
    if (stride === 0) return { streams: stored };
    const entry = groups.map((summary, group) => ({
      positions: positions[group],
      statistics: summary.encode(nodes[column]),
    }));
    const chunks = compressor.finish(encode('RowIndex', { entry }));
    return { streams: stored, index: { kind: StreamKind.ROW_INDEX, column, chunks } };
  }
}

function total(groups: readonly Summary[]): Summary {
  const summary = new Summary();
  for (const group of groups) summary.merge(group);
  return summary;
}
