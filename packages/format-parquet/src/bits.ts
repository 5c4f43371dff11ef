export const TWO_TO_32 = 2 ** 32;

/** The number of bits that values from 0 to `max` need. */
export function bitWidth(max: number): number {
  return 32 - Math.clz32(max);
}

export function viewOf({ buffer, byteOffset, byteLength }: ArrayBufferView): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

/** The same memory as a `Buffer`, or that of the first `length` elements. */
export function bytesOf(
  array: Uint8Array | Int32Array | BigInt64Array,
  length = array.length,
): Buffer {
  return Buffer.from(array.buffer, array.byteOffset, length * array.BYTES_PER_ELEMENT);
}

/** Bytes that must follow the last value of a buffer, so that values can be handled by words. */
export const SLACK = 12;

/** Above this length a call into the runtime beats a loop. */
const LONG_VALUE = 192;

/** Copies a value, and up to `SLACK` bytes after it, for which both sides must have room. */
export function copyValue(
  source: DataView,
  from: number,
  target: DataView,
  to: number,
  length: number,
): void {
  copyThreeWords(source, from, target, to);
  if (length <= SLACK) return;
  if (length > LONG_VALUE) return copyLongValue(source, from, target, to, length);
  for (let done = SLACK; done < length; done += SLACK)
    copyThreeWords(source, from + done, target, to + done);
}

function copyThreeWords(source: DataView, from: number, target: DataView, to: number): void {
  target.setInt32(to, source.getInt32(from, true), true);
  target.setInt32(to + 4, source.getInt32(from + 4, true), true);
  target.setInt32(to + 8, source.getInt32(from + 8, true), true);
}

function copyLongValue(
  source: DataView,
  from: number,
  target: DataView,
  to: number,
  length: number,
): void {
  const value = new Uint8Array(source.buffer, source.byteOffset + from, length);
  new Uint8Array(target.buffer).set(value, target.byteOffset + to);
}
