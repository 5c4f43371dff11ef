// Byte strings, as an array of offsets and the address that they count from.

/** Loading at `8 - size` gives the mask for the first bytes of a word. */
const MASKS = memory.data<i64>([-1, 0]);

// @inline
export function offsetAt(offsets: usize, index: u32): usize {
  return load<usize>(offsets + index * 4);
}

/** Up to eight bytes, padded with zeros. */
// @inline
export function wordAt(start: usize, size: usize): u64 {
  return load<u64>(start) & load<u64>(MASKS + 8 - min<usize>(size, 8));
}

/** Below, at or above 0, in the order of unsigned bytes. */
// @inline
export function compare(left: usize, leftSize: usize, right: usize, rightSize: usize): i32 {
  const shared = select(leftSize, rightSize, leftSize < rightSize);
  let at: usize = 0;
  let unequal = unequalBytes(left, right);
  while (!unequal && at + 16 < shared) {
    at += 16;
    unequal = unequalBytes(left + at, right + at);
  }
  at += ctz(unequal | 0x10000);
  return at < shared
    ? i32(load<u8>(left + at)) - i32(load<u8>(right + at))
    : i32(leftSize - rightSize);
}

// @inline
function unequalBytes(left: usize, right: usize): i32 {
  return i8x16.bitmask(i8x16.ne(v128.load(left), v128.load(right)));
}
