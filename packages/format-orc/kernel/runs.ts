// What the specification fixes about runs of integers.

/** The kinds of run in version 2. */
export enum Run {
  ShortRepeat,
  Direct,
  PatchedBase,
  Delta,
}

export const LONGEST_RUN: u32 = 512;
export const SHORTEST_REPEAT: u32 = 3;

/** A header's code for a width, which is 1 to 24, 26 to 32 in twos, or 40 to 64 in eights. */
export function codeOf(bits: u32): u32 {
  if (bits <= 24) return bits - 1;
  return bits <= 32 ? (bits + 23) / 2 : (bits + 191) / 8;
}

// @inline
export function valueAt(values: usize, index: u32): i64 {
  return load<i64>(values + index * 8);
}
