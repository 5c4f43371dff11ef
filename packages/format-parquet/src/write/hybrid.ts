// The hybrid of run-length encoding and bit-packing, for levels and dictionary indexes.
import type { ByteWriter } from '@silt/core/columnar';
import { writeVarint } from '../varint';
import { copyOut, kernel, type Packing } from '../kernel';

/**
 * @param packing The kernel's function: for bytes, for words, or for words with no runs.
 * @param values Their address in the kernel.
 */
export function writeBits(
  out: ByteWriter,
  packing: Packing,
  values: number,
  count: number,
  width: number,
): void {
  // At worst each group of eight has a header, or is a run with a header and a value.
  const mostSize = Math.ceil(count / 8) * (width + 5);
  copyOut(out, mostSize, (to) => kernel[packing](values, count, width, to));
}

export function writeRun(out: ByteWriter, value: number, length: number, width: number): void {
  writeVarint(out, length * 2);
  for (let shift = 0; shift < width; shift += 8) out.writeByte(value >>> shift);
}

/** Puts a 32-bit count of bytes before what `write` appends. */
export function writeSized(out: ByteWriter, write: () => void): void {
  out.reserve(4);
  const start = (out.length += 4);
  write();
  out.bytes.writeInt32LE(out.length - start, start - 4);
}
