import type { Logger, Schema } from '@silt/core';
import {
  imageAt,
  skipTruncate,
  textOf,
  unknownOperation,
  type Change,
  type JsonNode,
  type JsonObject,
  type PlainMessages,
} from '@silt/format-json/changelog';
import { decodeRow } from './by-schema';
import { encodingBySchema } from './envelope';
import { imageSchemaOf } from './schema';

export const PLAIN_MESSAGES: PlainMessages = {
  operationKey: 'op',
  operations: new Map([
    ['c', [['after', '+I']]],
    ['r', [['after', '+I']]],
    [
      'u',
      [
        ['before', '-U'],
        ['after', '+U'],
      ],
    ],
    ['d', [['before', '-D']]],
  ]),
  bySchema: encodingBySchema,
};

/** Only a message about a change of schema has one of these. */
const DDL_KEYS = ['ddl', 'tableChanges', 'historyRecord'];
const NO_BEFORE_IMAGE =
  'An update or delete needs the row as it was. In PostgreSQL, run ALTER TABLE ... REPLICA IDENTITY FULL; in MySQL, set binlog_row_image to FULL.';

/** The rows of a message, with the `wanted` columns decoded as its schema says, if it has one. */
export function changesOf(message: JsonObject, wanted: Schema, logger: Logger): Change[] {
  const payload = payloadOf(message);
  if (!payload || isBookkeeping(payload)) return [];
  const op = textOf(payload.get('op') ?? null);
  if (op === 't') return skipTruncate(sourceField(message, 'table'), logger);
  const rows = PLAIN_MESSAGES.operations.get(op);
  if (!rows) throw unknownOperation(payload, 'op', [...PLAIN_MESSAGES.operations.keys()]);
  const schema = rowSchemaOf(message);
  return rows.map(([key, kind]) => {
    const image = imageAt(payload, key, key === 'before' ? NO_BEFORE_IMAGE : undefined);
    return { kind, image: schema ? decodeRow(image, schema, wanted) : image };
  });
}

/** The message without Kafka Connect's envelope. `undefined` if that holds a tombstone. */
export function payloadOf(message: JsonObject): JsonObject | undefined {
  if (!isEnvelope(message)) return message;
  return message.get('payload') === null ? undefined : imageAt(message, 'payload');
}

/** The Kafka Connect schema of the message's images. */
export function rowSchemaOf(message: JsonObject): JsonObject | undefined {
  return isEnvelope(message) ? imageSchemaOf(message.get('schema')) : undefined;
}

export function sourceField(message: JsonObject, key: string): JsonNode | undefined {
  const source = payloadOf(message)?.get('source');
  return source instanceof Map ? source.get(key) : undefined;
}

function isEnvelope(message: JsonObject): boolean {
  return message.has('payload') && !message.has('op');
}

/** A logical-decoding message, a change of schema, the edge of a transaction, or a heartbeat. */
function isBookkeeping(payload: JsonObject): boolean {
  if (payload.has('op')) return payload.get('op') === 'm';
  const status = payload.get('status');
  return (
    DDL_KEYS.some((key) => payload.has(key)) ||
    ((status === 'BEGIN' || status === 'END') && payload.has('event_count')) ||
    (payload.size === 1 && payload.has('ts_ms'))
  );
}
