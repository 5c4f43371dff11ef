// The loops that encode and decode a page, in AssemblyScript. `src/kernel.ts` drives them. Nothing
// is kept here from one page to the next, and 32 bytes past the end of any array may be touched.
export { gatherDecimals, gatherEnds, gatherTicks, gatherWords, unpackValidity } from './convert';
export { copySized, gatherEntries, repeat, unpack } from './decode';
export { copyEntries, entriesSize, lookUp, startDictionary } from './dictionary';
export { findBinaryExtremes, findDecimalExtremes, maxIndex, minIndex } from './extremes';
export { findDoubleExtremes, findFloatExtremes } from './extremes';
export { findInt32Extremes, findInt64Extremes } from './extremes';
export { packWords, writeLevels, writeWords } from './hybrid';
export { createValues, writeWithLengths } from './values';

/** Frees everything. */
export function reset(): void {
  heap.reset();
}

export function allocate(size: usize): usize {
  return heap.alloc(size + 32);
}
