import { BACKSLASH, CASE_BIT, Column, DECLINED, QUOTE, ZERO } from '@silt/core/kernel/scan';
import { CR, LF, TAB, byteAt, copyUntil } from '@silt/core/kernel/scan';

const BACKSPACE: u32 = 0x08;
const FORM_FEED: u32 = 0x0c;
const SLASH: u32 = 0x2f;
const LOWER_A: u32 = 0x61;
const LOWER_B: u32 = 0x62;
const LOWER_F: u32 = 0x66;
const LOWER_N: u32 = 0x6e;
const LOWER_R: u32 = 0x72;
const LOWER_T: u32 = 0x74;
const LOWER_U: u32 = 0x75;

const HIGH_SURROGATE = 0xd800;
const LOW_SURROGATE = 0xdc00;
const SURROGATE_MASK = ~0x3ff;

/** Writes the string whose opening quote is at `from` into the column's next slot. */
// @inline
export function scanString(column: Column, from: usize): usize {
  const offset = column.startOffset();
  const stop = copyUntil(column, offset, from + 1, QUOTE, BACKSLASH);
  const end = offset + u32(stop - from - 1);
  if (byteAt(stop) !== QUOTE) return finishString(column, end, stop);
  column.setEndOffset(end);
  return stop + 1;
}

/** Goes on from an escape. */
function finishString(column: Column, from: u32, escape: usize): usize {
  let offset = from;
  let at = escape;
  do {
    const codePoint = escapedCodePoint(at);
    if (codePoint < 0) return DECLINED;
    offset += writeCodePoint(column.textAt(offset), codePoint);
    const start = at + (codePoint > 0xffff ? 12 : escapeSize(at));
    at = copyUntil(column, offset, start, QUOTE, BACKSLASH);
    offset += u32(at - start);
  } while (byteAt(at) !== QUOTE);
  column.setEndOffset(offset);
  return at + 1;
}

/** Negative for half a surrogate pair, too. */
function escapedCodePoint(at: usize): i32 {
  const unit = escapedUnit(at);
  if ((unit & SURROGATE_MASK) === LOW_SURROGATE) return -1;
  if ((unit & SURROGATE_MASK) !== HIGH_SURROGATE) return unit;
  const low = escapedUnit(at + 6);
  if ((low & SURROGATE_MASK) !== LOW_SURROGATE) return -1;
  return 0x10000 + ((unit - HIGH_SURROGATE) << 10) + (low - LOW_SURROGATE);
}

/** The UTF-16 unit that the escape at `at` stands for. Negative if there is no valid escape. */
export function escapedUnit(at: usize): i32 {
  if (byteAt(at) !== BACKSLASH) return -1;
  const letter = byteAt(at + 1);
  if (letter === QUOTE || letter === BACKSLASH || letter === SLASH) return letter;
  if (letter === LOWER_U) return (hexPair(at + 2) << 8) | hexPair(at + 4);
  if (letter === LOWER_N) return LF;
  if (letter === LOWER_R) return CR;
  if (letter === LOWER_T) return TAB;
  if (letter === LOWER_B) return BACKSPACE;
  return letter === LOWER_F ? FORM_FEED : -1;
}

export function escapeSize(at: usize): usize {
  return byteAt(at + 1) === LOWER_U ? 6 : 2;
}

function hexPair(at: usize): i32 {
  return (hexDigit(byteAt(at)) << 4) | hexDigit(byteAt(at + 1));
}

function hexDigit(byte: u32): i32 {
  const digit = byte - ZERO;
  const letter = (byte | CASE_BIT) - LOWER_A;
  return select<i32>(digit, select<i32>(letter + 10, -1, letter < 6), digit < 10);
}

/** Returns how many bytes of UTF-8 it took. */
function writeCodePoint(to: usize, codePoint: u32): u32 {
  if (codePoint < 0x80) {
    store<u8>(to, codePoint);
    return 1;
  }
  const followers: u32 = codePoint < 0x800 ? 1 : codePoint < 0x10000 ? 2 : 3;
  store<u8>(to, (0xff80 >> followers) | (codePoint >> (6 * followers)));
  for (let index: u32 = 1; index <= followers; index++) {
    store<u8>(to + index, 0x80 | ((codePoint >> (6 * (followers - index))) & 0x3f));
  }
  return followers + 1;
}
