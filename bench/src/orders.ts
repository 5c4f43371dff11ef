import { seeded, writeLines } from './inputs/generate';

/** What any correct copy of the orders adds up to. */
export interface Totals {
  rows: number;
  quantity: number;
  cents: number;
  notes: number;
}

export interface Order {
  readonly order_id: number;
  readonly user_id: string;
  readonly order_amount: number;
  readonly quantity: number;
  readonly status: string;
  readonly country: string;
  readonly note: string | null;
  readonly log_ts: string;
}

export interface Workload {
  readonly rows: number;
  readonly format?: 'json' | 'csv';
  readonly files?: number;
  readonly seed?: number;
}

export const ORDER_COLUMNS = {
  order_id: 'BIGINT',
  user_id: 'STRING',
  order_amount: 'DOUBLE',
  quantity: 'INT',
  status: 'STRING',
  country: 'STRING',
  note: 'STRING',
  log_ts: 'TIMESTAMP(3)',
} as const;

const START = Date.UTC(2020, 4, 20, 0, 0, 5);
const SPAN = 24 * 3_600_000 - 10_000;
const STATUSES = ['created', 'paid', 'shipped', 'delivered', 'refunded'];
const COUNTRIES = ['CN', 'US', 'DE', 'BR', 'IN', 'JP', 'FR', 'NG'];
const NOTES = [
  'leave at the door',
  'gift, wrap it',
  'ring "twice"',
  '请尽快发货',
  'café au 2e étage',
];

/** Seeded order events over 24 hours, up to 4 seconds out of order. */
export function* orders(rows: number, seed = 1): Generator<Order, void> {
  const below = seeded(seed);
  for (let id = 0; id < rows; id++) {
    const time = START + Math.floor((id * SPAN) / rows) - below(4000);
    yield {
      order_id: id,
      user_id: `user-${below(1_000_000)}`,
      order_amount: below(100_000) / 100,
      quantity: 1 + below(9),
      status: STATUSES[below(STATUSES.length)],
      country: COUNTRIES[below(COUNTRIES.length)],
      note: below(4) === 0 ? `${NOTES[below(NOTES.length)]} #${below(10_000)}` : null,
      log_ts: timestampText(time),
    };
  }
}

const secondTexts = new Map<number, string>();

/** Formatting a `Date` for each row would take half of the generator's time. */
function timestampText(time: number): string {
  const second = Math.floor(time / 1000);
  let text = secondTexts.get(second);
  if (text === undefined) {
    text = new Date(time).toISOString().slice(0, 20).replace('T', ' ');
    secondTexts.set(second, text);
  }
  return text + String(time % 1000).padStart(3, '0');
}

export function writeOrders(
  directory: string,
  { rows, format = 'json', files = 8, seed }: Workload,
): Totals {
  const totals = { rows, quantity: 0, cents: 0, notes: 0 };
  function* lines(): Generator<string, void> {
    for (const order of orders(rows, seed)) {
      totals.quantity += order.quantity;
      totals.cents += Math.round(order.order_amount * 100);
      totals.notes += order.note === null ? 0 : 1;
      yield orderLine(order, format);
    }
  }
  writeLines(directory, lines(), { rows, files, suffix: format });
  return totals;
}

export function orderLine(order: Order, format: 'json' | 'csv'): string {
  if (format === 'json') return JSON.stringify(order);
  const { order_id, user_id, order_amount, quantity, status, country, note, log_ts } = order;
  return `${order_id},${user_id},${order_amount},${quantity},${status},${country},${csvField(note ?? '')},${log_ts}`;
}

function csvField(text: string): string {
  return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
