// What members tell each other through the coordinator. It is the layout of Kafka's own consumers,
// so that Kafka's tools show who reads what.
import { byTopic } from '../client/offsets';
import type { Library, Reader, Writer } from '../protocol/library';
import type { TopicPartition } from '../split';

/** The first in which a subscription lists what its member owns. */
const VERSION = 1;
const NO_USER_DATA = -1;

type Partitions = readonly TopicPartition[];

export function encodeSubscription(library: Library, all: Partitions, owned: Partitions): Buffer {
  const topics = byTopic(all);
  const writer = library.Writer.create().appendInt16(VERSION).appendInt32(topics.length);
  for (const { name } of topics) writer.appendString(name, false);
  return withPartitions(writer.appendInt32(NO_USER_DATA), owned).buffer;
}

/** Returns the partitions that the member owns. */
export function decodeSubscription(library: Library, bytes: Buffer): TopicPartition[] {
  const reader = library.Reader.from(bytes);
  reader.readInt16(); // version
  readList(reader, () => reader.readString(false)); // topics
  reader.readInt32(); // no user data
  return readPartitions(reader);
}

export function encodeAssignment(library: Library, partitions: Partitions): Buffer {
  const writer = library.Writer.create().appendInt16(VERSION);
  return withPartitions(writer, partitions).appendInt32(NO_USER_DATA).buffer;
}

export function decodeAssignment(library: Library, bytes: Buffer): TopicPartition[] {
  const reader = library.Reader.from(bytes);
  reader.readInt16(); // version
  return readPartitions(reader);
}

function withPartitions(writer: Writer, partitions: Partitions): Writer {
  const topics = byTopic(partitions);
  writer.appendInt32(topics.length);
  for (const { name, partitionIndexes } of topics) {
    writer.appendString(name, false).appendInt32(partitionIndexes.length);
    for (const partition of partitionIndexes) writer.appendInt32(partition);
  }
  return writer;
}

function readPartitions(reader: Reader): TopicPartition[] {
  return readList(reader, () => {
    const topic = reader.readString(false);
    return readList(reader, () => ({ topic, partition: reader.readInt32() }));
  }).flat();
}

function readList<T>(reader: Reader, read: () => T): T[] {
  return Array.from({ length: reader.readInt32() }, read);
}
