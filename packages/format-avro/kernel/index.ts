// Decodes and encodes flat records, in AssemblyScript. `src/flat` drives it. Nothing is kept from
// one use to the next, and 32 bytes past the end of any array may be touched.
export { decodeRecords, decodedEnd, gatherBytes, hasNulls } from './decode';
export { encodeRecords } from './encode';
export { addField } from './field';

/** Frees everything. */
export function reset(): void {
  heap.reset();
}

export function allocate(size: usize): usize {
  return heap.alloc(size + 32);
}
