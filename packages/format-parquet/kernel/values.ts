/** Values of one width, or else byte strings with offsets. */
@unmanaged
export class Values {
  constructor(
    public count: u32,
    public data: usize,
    public width: u32,
    public offsets: usize,
  ) {}

  // @inline
  start(index: u32): usize {
    return this.data + (this.offsets ? load<u32>(this.offsets + index * 4) : index * this.width);
  }
}

export function createValues(count: u32, data: usize, width: u32, offsets: usize): Values {
  return new Values(count, data, width, offsets);
}

/** PLAIN, for byte strings. Returns the address after them. */
export function writeWithLengths(values: Values, target: usize): usize {
  let to = target;
  let from = values.start(0);
  for (let index: u32 = 1; index <= values.count; index++) {
    const size = values.start(index) - from;
    store<u32>(to, size);
    copyValue(from, to + 4, size);
    from += size;
    to += 4 + size;
  }
  return to;
}

/** Goes on past the end, which spares short values a branch on their size. */
// @inline
export function copyValue(from: usize, to: usize, size: usize): void {
  let done: usize = 0;
  do {
    v128.store(to + done, v128.load(from + done));
    v128.store(to + done, v128.load(from + done, 16), 16);
    done += 32;
  } while (done < size);
}

/** The index of the first byte that differs, or at least `size` if none does. */
// @inline
export function firstDifference(one: usize, other: usize, size: usize): usize {
  let done: usize = 0;
  do {
    const equal = i8x16.bitmask(i8x16.eq(v128.load(one + done), v128.load(other + done)));
    if (equal !== 0xffff) return done + ctz(~equal);
    done += 16;
  } while (done < size);
  return done;
}
