// A decoder for each encoding of values. Each serves one page and is read a part at a time.
import { SiltError } from '@silt/core';
import { copyBytes } from '@silt/core/columnar';
import { bytesOf } from '../bits';
import { ByteCursor, damaged } from '../byte-cursor';
import { nameIn, thrift } from '../thrift/newer-fields';
import { withRoom, type BinaryValues, type Values, type WordValues } from '../values';
import { copySized } from './byte-strings';
import { DeltaDecoder } from './delta';
import { HybridDecoder } from './hybrid';
import { MOST_BYTES, batchTooLarge } from './limits';
import type { StoredLeaf } from './tree';

const { Encoding, Type } = thrift;

export interface ValueDecoder {
  /** Appends the next `count` values, of which there is at least one. */
  read(count: number, to: Values): void;
}

export function createDecoder(encoding: number, leaf: StoredLeaf, bytes: Buffer): ValueDecoder {
  const type = leaf.physicalType;
  const isBinary = type === Type.BYTE_ARRAY || type === Type.FIXED_LEN_BYTE_ARRAY;
  const isInteger = type === Type.INT32 || type === Type.INT64;
  if (encoding === Encoding.PLAIN) return plainDecoder(leaf, bytes);
  if (encoding === Encoding.RLE && type === Type.BOOLEAN) return runsOfBooleans(bytes);
  if (encoding === Encoding.DELTA_BINARY_PACKED && isInteger) return deltaIntegers(bytes);
  if (encoding === Encoding.DELTA_LENGTH_BYTE_ARRAY && isBinary) return deltaLengths(leaf, bytes);
  if (encoding === Encoding.DELTA_BYTE_ARRAY && isBinary) return sharedPrefixes(leaf, bytes);
  if (encoding === Encoding.BYTE_STREAM_SPLIT && valueSize(leaf) > 0) {
    return plainDecoder(leaf, joinStreams(bytes, valueSize(leaf)));
  }
  const problem = `encoding ${nameIn(Encoding, encoding)} is not known for ${nameIn(Type, type)}.`;
  throw new SiltError('UNSUPPORTED', problem, {
    cure: 'Write the file with another encoding, or replace it if it is damaged.',
  });
}

const VALUE_SIZES: Readonly<Record<number, number | undefined>> = {
  [Type.INT32]: 4,
  [Type.FLOAT]: 4,
  [Type.INT64]: 8,
  [Type.DOUBLE]: 8,
  [Type.INT96]: 12,
};

/** In bytes; 0 for booleans and for values of any length. */
export function valueSize(leaf: StoredLeaf): number {
  return VALUE_SIZES[leaf.physicalType] ?? leaf.fixedLength;
}

export function reserve(to: BinaryValues, count: number, size: number): void {
  if (to.end + size > MOST_BYTES) throw batchTooLarge();
  to.reserve(count, size);
}

export function plainDecoder(leaf: StoredLeaf, bytes: Buffer): ValueDecoder {
  const cursor = new ByteCursor(bytes);
  switch (leaf.physicalType) {
    case Type.BOOLEAN:
      return plainBooleans(bytes);
    case Type.BYTE_ARRAY:
      return { read: (count, to: BinaryValues) => readPlainBinary(cursor, count, to) };
    case Type.FIXED_LEN_BYTE_ARRAY:
      return { read: (count, to: BinaryValues) => readFixed(cursor, leaf.fixedLength, count, to) };
    default:
      return { read: (count, to: WordValues) => readPlainWords(cursor, count, to) };
  }
}

function readPlainWords(cursor: ByteCursor, count: number, to: WordValues): void {
  const bytes = cursor.readBytes(count * to.width * 4);
  const start = to.extend(count);
  bytesOf(to.words).set(bytes, start * 4);
}

function readFixed(cursor: ByteCursor, length: number, count: number, to: BinaryValues): void {
  const bytes = cursor.readBytes(count * length);
  reserve(to, count, bytes.length);
  const { offsets, end } = to;
  to.data.set(bytes, end);
  for (let i = 1; i <= count; i++) offsets[to.count + i] = end + i * length;
  to.count += count;
}

function readPlainBinary(cursor: ByteCursor, count: number, to: BinaryValues): void {
  if (count * 4 > cursor.remaining) throw damaged('its data ends too soon');
  reserve(to, count, cursor.remaining);
  copySized(cursor, count, to);
}

function plainBooleans(bytes: Buffer): ValueDecoder {
  let bit = 0;
  return {
    read(count, to: WordValues) {
      if (bit + count > bytes.length * 8) throw damaged('its data ends too soon');
      unpackBooleans(bytes, bit, to.extend(count), to);
      bit += count;
    },
  };
}

function unpackBooleans(bytes: Buffer, firstBit: number, start: number, to: WordValues): void {
  const { words, count } = to;
  for (let at = start, bit = firstBit; at < count; at++, bit++) {
    words[at] = (bytes[bit >>> 3] >> (bit & 7)) & 1;
  }
}

function runsOfBooleans(bytes: Buffer): ValueDecoder {
  const runs = new HybridDecoder(new ByteCursor(bytes).readSized(), 1, 1);
  return {
    read(count, to: WordValues) {
      const start = to.extend(count);
      runs.read(to.words, start, count);
    },
  };
}

function deltaIntegers(bytes: Buffer): ValueDecoder {
  const deltas = new DeltaDecoder(bytes);
  return {
    read(count, to: WordValues) {
      const start = to.extend(count);
      deltas.read(to.words, start, count, to.width);
    },
  };
}

/** Reads delta-encoded lengths into an array that is used again by the next call. */
function lengthReader(bytes: Buffer): (count: number) => Int32Array {
  const deltas = new DeltaDecoder(bytes);
  let lengths = new Int32Array(0);
  return (count) => {
    deltas.read((lengths = withRoom(lengths, count)), 0, count, 1);
    return lengths;
  };
}

function checkLength({ fixedLength }: StoredLeaf, length: number): void {
  if (length < 0 || (fixedLength > 0 && length !== fixedLength)) {
    throw damaged(`a value claims a length of ${length}`);
  }
}

function deltaLengths(leaf: StoredLeaf, bytes: Buffer): ValueDecoder {
  const readLengths = lengthReader(bytes);
  const cursor = new ByteCursor(DeltaDecoder.after(bytes));
  return {
    read(count, to: BinaryValues) {
      const lengths = readLengths(count);
      reserve(to, count, cursor.remaining);
      const start = to.end;
      let size = 0;
      for (let i = 0; i < count; i++) {
        checkLength(leaf, lengths[i]);
        to.offsets[++to.count] = start + (size += lengths[i]);
      }
      to.data.set(cursor.readBytes(size), start);
    },
  };
}

/** DELTA_BYTE_ARRAY: each value is some of the one before it, and then a suffix of its own. */
function sharedPrefixes(leaf: StoredLeaf, bytes: Buffer): ValueDecoder {
  const suffixBytes = DeltaDecoder.after(bytes);
  const [readPrefixes, readSuffixes] = [lengthReader(bytes), lengthReader(suffixBytes)];
  const cursor = new ByteCursor(DeltaDecoder.after(suffixBytes));
  let previous: Uint8Array = new Uint8Array(0);
  let previousLength = 0;
  return {
    read(count, to: BinaryValues) {
      const [prefixes, suffixes] = [readPrefixes(count), readSuffixes(count)];
      for (let i = 0; i < count; i++) {
        const prefix = prefixes[i];
        if (prefix < 0 || prefix > previousLength)
          throw damaged('a value shares a prefix that is not there');
        const from = cursor.advance(suffixes[i]);
        previousLength = prefix + suffixes[i];
        checkLength(leaf, previousLength);
        previous = withRoom(previous, previousLength);
        copyBytes(cursor.bytes, from, cursor.position, previous, prefix);
        reserve(to, 1, previousLength);
        const { end } = to;
        copyBytes(previous, 0, previousLength, to.data, end);
        to.offsets[++to.count] = end + previousLength;
      }
    },
  };
}

/** BYTE_STREAM_SPLIT has all first bytes, then all second bytes, and so on. */
function joinStreams(streams: Buffer, size: number): Buffer {
  const count = streams.length / size;
  if (!Number.isInteger(count)) throw damaged('a page ends in the middle of a value');
  const joined = Buffer.allocUnsafe(streams.length);
  for (let byte = 0, from = 0; from < streams.length; byte++) {
    for (let to = byte; to < joined.length; to += size) joined[to] = streams[from++];
  }
  return joined;
}
