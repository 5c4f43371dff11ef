// The loops over integers and strings, in AssemblyScript. `src/kernel.ts` drives them. Nothing is
// kept from one use to the next, and 32 bytes past the end of any array may be touched.
export { encodeV1, encodeV2 } from './encode-runs';
export { findInt64Extremes, findTextExtremes, maxIndex, minIndex } from './extremes';
export { maximum, measureDoubles, measureTimestamps, minimum } from './measure';
export { numberDistinct } from './distinct';
export { splitTimestamps, toLengths, widen } from './integers';

/** Frees everything. */
export function reset(): void {
  heap.reset();
}

export function allocate(size: usize): usize {
  return heap.alloc(size + 32);
}
