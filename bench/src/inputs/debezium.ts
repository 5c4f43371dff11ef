import { toMillis, type Checksum, type ReadOrder } from '../library/checksum';
import { orders } from '../orders';
import { seeded } from './generate';

const field = (name: string, type: string, optional = true, more = {}): object => ({
  type,
  optional,
  ...more,
  field: name,
});

const struct = (name: string, title: string, optional: boolean, fields: object[]): object => ({
  type: 'struct',
  fields,
  optional,
  name: title,
  field: name,
});

const ROW_FIELDS = [
  field('order_id', 'int64', false),
  field('user_id', 'string'),
  field('order_amount', 'double'),
  field('quantity', 'int32'),
  ...['status', 'country', 'note'].map((name) => field(name, 'string')),
  field('log_ts', 'int64', true, { name: 'io.debezium.time.Timestamp', version: 1 }),
];

const SOURCE_FIELDS = [
  ...['version', 'connector', 'name'].map((name) => field(name, 'string', false)),
  field('ts_ms', 'int64', false),
  ...['snapshot', 'db', 'sequence', 'table'].map((name) => field(name, 'string')),
  field('server_id', 'int64', false),
  field('gtid', 'string'),
  field('file', 'string', false),
  field('pos', 'int64', false),
  field('row', 'int32', false),
  field('thread', 'int64'),
  field('query', 'string'),
];

const SCHEMA = JSON.stringify({
  type: 'struct',
  fields: [
    struct('before', 'shop.shop.orders.Value', true, ROW_FIELDS),
    struct('after', 'shop.shop.orders.Value', true, ROW_FIELDS),
    struct('source', 'io.debezium.connector.mysql.Source', false, SOURCE_FIELDS),
    field('op', 'string', false),
    field('ts_ms', 'int64'),
    struct('transaction', 'event.block', true, [
      field('id', 'string', false),
      field('total_order', 'int64', false),
      field('data_collection_order', 'int64', false),
    ]),
  ],
  optional: false,
  name: 'shop.shop.orders.Envelope',
});

function source(time: number, position: number): object {
  return {
    version: '2.5.4.Final',
    connector: 'mysql',
    name: 'shop',
    ts_ms: time - (time % 1000),
    snapshot: 'false',
    db: 'shop',
    sequence: null,
    table: 'orders',
    server_id: 223344,
    gtid: null,
    file: 'mysql-bin.000003',
    pos: position,
    row: 0,
    thread: 7,
    query: null,
  };
}

/** Messages of the MySQL connector: 60% inserts, 30% updates and 10% deletes. Sums their images. */
export function* changeLines(
  count: number,
  withSchema: boolean,
  checksum: Checksum,
): Generator<string, void> {
  const below = seeded(4);
  for (const order of orders(count)) {
    const time = toMillis(order.log_ts);
    const row: ReadOrder = { ...order, log_ts: time };
    const op = 'ccccccuuud'[below(10)];
    const before = op === 'c' ? null : row;
    const after = op === 'd' ? null : op === 'u' ? { ...row, status: 'returned' } : row;
    for (const image of [before, after]) if (image) checksum.addOrder(image);
    const payload = JSON.stringify({
      before,
      after,
      source: source(time, 154 + order.order_id * 310),
      op,
      ts_ms: time + below(500),
      transaction: null,
    });
    yield withSchema ? `{"schema":${SCHEMA},"payload":${payload}}` : payload;
  }
}
