import { createReadStream } from 'node:fs';
import type { Checksum, ReadOrder } from './checksum';
import { timedReading, type Side } from './side';

interface Change {
  readonly before: ReadOrder | null;
  readonly after: ReadOrder | null;
  readonly payload?: Change;
}

function parse(line: string, checksum?: Checksum): number {
  const message = JSON.parse(line) as Change;
  const { before, after } = message.payload ?? message;
  if (before) checksum?.addOrder(before);
  if (after) checksum?.addOrder(after);
  return (before ? 1 : 0) + (after ? 1 : 0);
}

/** Lines are cut from bytes: then only those with non-ASCII text become two-byte strings. */
export const read: Side = () =>
  timedReading(async (checksum) => {
    let rows = 0;
    let rest: Buffer = Buffer.alloc(0);
    for await (const chunk of createReadStream('in/orders-0000.json', { highWaterMark: 2 ** 18 })) {
      const bytes = Buffer.concat([rest, chunk as Buffer]);
      let start = 0;
      for (let end; (end = bytes.indexOf(10, start)) >= 0; start = end + 1) {
        rows += parse(bytes.toString('utf8', start, end), checksum);
      }
      rest = bytes.subarray(start);
    }
    return rows;
  });
