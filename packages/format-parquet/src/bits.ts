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
