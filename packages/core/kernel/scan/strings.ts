import { SPACE } from './ascii';
import { Column } from './column';

/** The position of the next byte that is a control character or one of the two stops. */
// @inline
export function findUntil(from: usize, stop: u32, other: u32): usize {
  let at = from;
  let stops = markStops(v128.load(at), stop, other);
  while (!stops) stops = markStops(v128.load((at += 16)), stop, other);
  return at + ctz(stops);
}

/** Like `findUntil`, and copies the bytes before that one to an offset in the column's text. */
// @inline
export function copyUntil(column: Column, offset: u32, from: usize, stop: u32, other: u32): usize {
  const to = column.textAt(offset);
  const head = v128.load(from);
  const tail = v128.load(from, 16);
  v128.store(to, head);
  v128.store(to, tail, 16);
  // Testing 32 bytes at once spares most values a branch on their size.
  const stops = markStops(head, stop, other) | (markStops(tail, stop, other) << 16);
  return stops ? from + ctz(stops) : copyRest(column, offset + 32, from + 32, stop, other);
}

function copyRest(column: Column, offset: u32, from: usize, stop: u32, other: u32): usize {
  const end = findUntil(from, stop, other);
  const size = end - from;
  const to = column.textAt(offset + size) - size;
  for (let done: usize = 0; done < size; done += 16) v128.store(to + done, v128.load(from + done));
  return end;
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
