import { SPACE } from './ascii';
import { Column } from './column';

/** The position of the next byte that is a control character or one of the two stops. */
// @inline
export function findUntil(from: usize, stop: u32, other: u32): usize {
  let at = from;
  while (true) {
    const stops = markStops(v128.load(at), stop, other);
    if (stops) return at + ctz(stops);
    at += 16;
  }
}

/** Like `findUntil`, and copies the bytes before that one to an offset in the column's text. */
// @inline
export function copyUntil(column: Column, offset: u32, from: usize, stop: u32, other: u32): usize {
  let done: usize = 0;
  while (true) {
    const chunk = v128.load(from + done);
    v128.store(column.textAt(offset + done), chunk);
    const stops = markStops(chunk, stop, other);
    if (stops) return from + done + ctz(stops);
    done += 16;
  }
}

/** A bit for each of the 16 bytes. */
// @inline
function markStops(chunk: v128, stop: u32, other: u32): i32 {
  const stops = v128.or(
    i8x16.eq(chunk, i8x16.splat(i8(stop))),
    i8x16.eq(chunk, i8x16.splat(i8(other))),
  );
  return i8x16.bitmask(v128.or(stops, i8x16.le_u(chunk, i8x16.splat(i8(SPACE - 1)))));
}
