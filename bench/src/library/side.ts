import { orders, type Order } from '../orders';
import { Checksum, toMillis, type ReadOrder, type Sums } from './checksum';

/** One side of a library case. It runs in a process of its own, with `in` and `out` beside it. */
export type Side = (rows: number, ...args: string[]) => Promise<Outcome>;

export interface Outcome {
  readonly seconds: number;
  /** Of what a reader has yielded. */
  readonly sums?: Sums;
}

export async function timed(work: () => unknown): Promise<Outcome> {
  // Else the side would pay for the garbage of making its input.
  globalThis.gc?.();
  const started = performance.now();
  await work();
  return { seconds: (performance.now() - started) / 1000 };
}

/** `read` decodes all, and adds it to the checksum if it gets one. It returns the number of rows. */
export async function timedReading(
  read: (checksum?: Checksum) => Promise<number>,
): Promise<Outcome> {
  let rows = 0;
  const { seconds } = await timed(async () => (rows = await read()));
  // A second pass, since summing takes longer than the faster readers do.
  const checksum = new Checksum();
  await read(checksum);
  if (rows !== checksum.sums.rows) throw new Error('The two passes have read different rows.');
  return { seconds, sums: checksum.sums };
}

export type OrderObject = ReadOrder & { readonly log_ts: Date };

/** What both sides of a case are given to write. `id` makes the form that the peer wants. */
export function orderObjects(rows: number, id: (id: number) => number | bigint): OrderObject[] {
  return Array.from(orders(rows), (order) => {
    // Parsed, as a service gets them: the generator's strings are ropes that are yet to be joined.
    const parsed = JSON.parse(JSON.stringify(order)) as Order;
    return { ...parsed, order_id: id(order.order_id), log_ts: new Date(toMillis(order.log_ts)) };
  });
}
