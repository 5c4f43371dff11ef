import type { Column } from '@silt/core/columnar';
import type { IntegerEncoder } from '../kernel';
import type { ColumnEncoding } from '../messages';
import type { Compressor } from './compressor';
import type { Extent } from './statistics';
import type { EncodedStream, Stream, Usage } from './streams';

/** Writes the values of one column in one stripe. */
export interface ValueWriter<Values extends Column = Column> {
  /** Takes at least one value, and no NULL. */
  write(column: Values): Extent;
  /** A row group starts here. */
  mark(): void;
  /** Compresses what it can already. */
  drain(compressor: Compressor): void;
  measure(usage: Usage): void;
  /** Gives the streams in the order in which the row index has their positions. */
  finish(): { readonly encoding: ColumnEncoding; readonly streams: readonly EncodedStream[] };
}

export interface StripeSettings {
  readonly encodeIntegers: IntegerEncoder;
  /** The members of `Encoding` that go with `encodeIntegers`. */
  readonly direct: number;
  readonly dictionary: number;
  readonly dictionaryThreshold: number;
  /** How far the stripe's time zone is west of UTC. */
  readonly hoursWest: number;
}

/** A writer whose streams and encoding are settled from the start. */
export function valueWriter<Values extends Column>(
  encoding: number,
  streams: readonly Stream[],
  write: (column: Values) => Extent,
): ValueWriter<Values> {
  return {
    write,
    mark: () => streams.forEach((stream) => stream.mark()),
    drain: (compressor) => streams.forEach((stream) => stream.drain(compressor)),
    measure: (usage) => streams.forEach((stream) => stream.measure(usage)),
    finish: () => ({ encoding: { kind: encoding }, streams: streams.map((s) => s.finish()) }),
  };
}
