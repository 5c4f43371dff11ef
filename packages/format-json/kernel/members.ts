import { BACKSLASH, Column, QUOTE, byteAt, findUntil } from '@silt/core/kernel';
import { scanString } from './strings';

/** A key that objects are expected to have. */
@unmanaged
export class Member {
  /** The member that came after this one last time, which is the best guess for the next time. */
  successor: Member = this;
  /** A bit for each of the first 16 bytes of `written`. */
  private headMask: i32;

  /**
   * @param written The name in quotes and a colon, as most files have it.
   * @param target The address of what the member is read into, or 0 if it is not wanted.
   */
  constructor(
    public name: usize,
    public nameSize: usize,
    public written: usize,
    public writtenSize: usize,
    public target: usize,
  ) {
    this.headMask = lowBits(min<usize>(writtenSize, 16));
  }

  // @inline
  isWrittenAt(at: usize): bool {
    if (differences(at, this.written) & this.headMask) return false;
    return this.writtenSize <= 16 || equalBytes(at, this.written, this.writtenSize);
  }
}

/** Finds a key by its bytes, by open addressing. */
@unmanaged
export class Members {
  /** Stands before the first member of each object, and matches no key. */
  start: Member = new Member(0, 0, NO_KEY, 1, 0);
  /** After `find`: the position after the key's closing quote, or 0 if there is no valid key. */
  keyEnd: usize = 0;
  private slots: usize;
  private mask: u32;

  /** @param unescaped A text column, to hold a key that has escapes. */
  constructor(
    count: u32,
    private unescaped: Column,
  ) {
    const slotCount: u32 = 4 << (32 - clz(count));
    this.mask = slotCount - 1;
    this.slots = heap.alloc(slotCount * 4);
    memory.fill(this.slots, 0, slotCount * 4);
  }

  add(member: Member): void {
    store<Member>(this.slotOf(member.name, member.nameSize), member);
  }

  /** The member whose key is at `at`, if any. */
  find(at: usize): Member | null {
    this.keyEnd = 0;
    if (byteAt(at) !== QUOTE) return null;
    const stop = findUntil(at + 1, QUOTE, BACKSLASH);
    if (byteAt(stop) !== QUOTE) return this.findEscaped(at);
    this.keyEnd = stop + 1;
    return load<Member | null>(this.slotOf(at + 1, stop - at - 1));
  }

  private findEscaped(at: usize): Member | null {
    const key = this.unescaped;
    this.keyEnd = scanString(key, at);
    if (!this.keyEnd) return null;
    return load<Member | null>(this.slotOf(key.extra, load<u32>(key.values, 4)));
  }

  /** Where the name is, or else the free slot where it belongs. */
  // @inline
  private slotOf(name: usize, size: usize): usize {
    let index = hashBytes(name, size);
    while (true) {
      const slot = this.slots + (index & this.mask) * 4;
      const member = load<Member | null>(slot);
      if (!member || (member.nameSize === size && equalBytes(name, member.name, size))) return slot;
      index++;
    }
  }
}

/** Valid UTF-8 has no such byte. */
const NO_KEY = memory.data<u8>([0xff]);

export function createMembers(count: u32, unescaped: Column): Members {
  return new Members(count, unescaped);
}

export function addMember(
  members: Members,
  name: usize,
  nameSize: usize,
  written: usize,
  writtenSize: usize,
  target: usize,
): void {
  members.add(new Member(name, nameSize, written, writtenSize, target));
}

function lowBits(count: usize): i32 {
  return (1 << i32(count)) - 1;
}

/** A bit for each of 16 bytes that differs. */
function differences(one: usize, other: usize): i32 {
  return ~i8x16.bitmask(i8x16.eq(v128.load(one), v128.load(other)));
}

// @inline
export function equalBytes(one: usize, other: usize, size: usize): bool {
  let done: usize = 0;
  for (; done + 16 < size; done += 16) {
    if (differences(one + done, other + done) & 0xffff) return false;
  }
  return (differences(one + done, other + done) & lowBits(size - done)) === 0;
}

/** Of the size and of up to eight bytes at each end, which is where names differ. */
// @inline
export function hashBytes(start: usize, size: usize): u32 {
  const unused = u64(64 - 8 * min<usize>(size, 8));
  const head = size === 0 ? 0 : load<u64>(start) << unused;
  const tail = load<u64>(start + max<usize>(size, 8) - 8) << unused;
  const mixed = (head ^ (size === 0 ? 0 : rotl<u64>(tail, 23))) + size;
  return u32(((mixed ^ (mixed >>> 32)) * 0x9e3779b97f4a7c15) >>> 32);
}
