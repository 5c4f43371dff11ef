import type { Batch } from '@silt/core';
import { isValid, type BytesColumn } from '@silt/core/columnar';
import { ORDER_COLUMNS } from '../orders';

const COLUMN_NAMES = Object.keys(ORDER_COLUMNS) as (keyof ReadOrder)[];
const FIRST_DAY = Date.UTC(2020, 4, 20);

/** An order in any of the forms that the readers yield. */
export interface ReadOrder {
  readonly order_id: number | bigint;
  readonly user_id: string;
  readonly order_amount: number;
  readonly quantity: number;
  readonly status: string;
  readonly country: string;
  readonly note: string | null;
  readonly log_ts: string | number | Date;
}

/** Sums over every column of some orders. python/library.py makes the same. */
export class Checksum {
  readonly sums = { rows: 0, ids: 0, cents: 0, quantity: 0, millis: 0, texts: 0, textBytes: 0 };

  addOrder(order: ReadOrder): void {
    for (const name of COLUMN_NAMES) this.#addValue(name, order[name]);
  }

  addValues(column: string, values: ArrayLike<unknown>, length = values.length): void {
    for (let row = 0; row < length; row++) this.#addValue(column, values[row]);
  }

  addBatch({ length, schema, columns }: Batch): void {
    columns.forEach((column, i) => {
      if (column.layout === 'bytes') this.#addTexts(column);
      else if ('millis' in column) this.addValues(schema[i].name, column.millis, length);
      else if ('values' in column) this.addValues(schema[i].name, column.values, length);
    });
  }

  #addValue(column: string, value: unknown): void {
    const { sums } = this;
    if (column === 'order_id') {
      sums.rows++;
      sums.ids += Number(value);
    } else if (column === 'order_amount') sums.cents += Math.round(Number(value) * 100);
    else if (column === 'quantity') sums.quantity += Number(value);
    else if (column === 'log_ts') sums.millis += toMillis(value) - FIRST_DAY;
    else if (value !== null) this.#addBytes(scratch, 0, scratch.write(value as string));
  }

  #addTexts({ validity, offsets, data, length }: BytesColumn): void {
    for (let row = 0; row < length; row++) {
      if (isValid(validity, row)) this.#addBytes(data, offsets[row], offsets[row + 1]);
    }
  }

  #addBytes(bytes: Uint8Array, start: number, end: number): void {
    let sum = 0;
    for (let at = start; at < end; at++) sum += bytes[at];
    this.sums.texts++;
    this.sums.textBytes += sum;
  }
}

export type Sums = Checksum['sums'];

/** Longer than any text of an order. */
const scratch = Buffer.alloc(256);

export function toMillis(time: unknown): number {
  return typeof time === 'string' ? Date.parse(`${time.replace(' ', 'T')}Z`) : Number(time);
}

export function sumsOf(orders: Iterable<ReadOrder>): Sums {
  const checksum = new Checksum();
  for (const order of orders) checksum.addOrder(order);
  return checksum.sums;
}
