// Encodes the values of a page that does not use the dictionary.
import type { ByteWriter } from '@silt/core/columnar';
import { bytesOf } from '../bits';
import { thrift } from '../thrift/newer-fields';
import { BinaryValues, type WordValues } from '../values';
import { writeDeltas, writeSharedPrefixes } from './delta';
import { writeBits, writeSized } from './hybrid';
import { copyOut, kernel, memory, type Staged } from '../kernel';
import type { Settings } from './settings';

const { Encoding, Type } = thrift;

/** Returns the encoding that it chose for the physical type. */
export function encodeValues(
  out: ByteWriter,
  page: Staged,
  type: number,
  settings: Settings,
): number {
  const { values } = page;
  const isVersion2 = settings.version === 2 && values.count > 0;
  if (values instanceof BinaryValues) {
    if (!isVersion2 || values.fixedLength) return writePlain(out, page);
    writeSharedPrefixes(out, values);
    return Encoding.DELTA_BYTE_ARRAY;
  }
  if (type === Type.BOOLEAN)
    return isVersion2 ? runsOfBooleans(out, values) : packedBooleans(out, values);
  if (isVersion2 && (type === Type.INT32 || type === Type.INT64)) {
    writeDeltas(out, values.words, values.count, values.width);
    return Encoding.DELTA_BINARY_PACKED;
  }
  const isFloat = type === Type.FLOAT || type === Type.DOUBLE;
  return isFloat && settings.splitFloats && values.count > 0
    ? splitStreams(out, values)
    : writePlain(out, page);
}

export function writePlain(out: ByteWriter, { values, address }: Staged): number {
  const { plainSize } = values;
  if (!(values instanceof BinaryValues)) out.writeBytes(bytesOf(values.words), 0, plainSize);
  else if (values.fixedLength) out.writeBytes(values.data, 0, plainSize);
  else copyOut(out, plainSize, (to) => kernel.writeWithLengths(address, to));
  return Encoding.PLAIN;
}

function packedBooleans(out: ByteWriter, { words, count }: WordValues): number {
  writeBits(out, 'packWords', memory.copyIn(bytesOf(words, count)), count, 1);
  return Encoding.PLAIN;
}

function runsOfBooleans(out: ByteWriter, { words, count }: WordValues): number {
  writeSized(out, () =>
    writeBits(out, 'writeWords', memory.copyIn(bytesOf(words, count)), count, 1),
  );
  return Encoding.RLE;
}

function splitStreams(out: ByteWriter, { words, width, plainSize }: WordValues): number {
  const source = bytesOf(words);
  const size = width * 4;
  out.reserve(plainSize);
  const { bytes } = out;
  for (let byte = 0, to = out.length; byte < size; byte++) {
    for (let from = byte; from < plainSize; from += size) bytes[to++] = source[from];
  }
  out.length += plainSize;
  return Encoding.BYTE_STREAM_SPLIT;
}
